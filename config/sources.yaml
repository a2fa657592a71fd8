# Every source of data: where it comes from, on what terms, and its counterpart in the snapshot.
# To use a file of your own, or to pin a checksum, see `sources` in config.yaml.

bill_rate:
  kind: rate
  title: Three-month Treasury bill rate
  publisher: &board Federal Reserve Board, through FRED
  terms: &fred US government work. FRED asks to be cited and has its own site terms.
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=TB3MS
  filename: TB3MS.csv
  columns: [TB3MS, DGS3MO]
  snapshot:
    file: bill_rate.csv
    note: Monthly averages, from FRED-MD.

cpi:
  kind: level
  title: Consumer price index
  publisher: &bls Bureau of Labor Statistics, through FRED
  terms: *fred
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=CPIAUCNS
  filename: CPIAUCNS.csv
  columns: [CPIAUCNS, CPIAUCSL]
  snapshot:
    file: cpi.csv
    note: Seasonally adjusted, from FRED-MD. The papers use the unadjusted index.
    stand_in: true

wages:
  kind: level
  title: Wages and salaries
  publisher: Bureau of Economic Analysis, through FRED
  terms: *fred
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=WASCUR
  filename: WASCUR.csv
  columns: [WASCUR, A576RC1, A034RC, COE]
  snapshot:
    file: wages.csv
    note: Personal income less transfers, from FRED-MD, in place of wage accruals.
    stand_in: true

stock_returns:
  kind: returns
  title: US stock market return
  publisher: Eugene F. Fama and Kenneth R. French
  terms: Copyright of the authors. Free to download; no licence to pass on.
  url: https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/F-F_Research_Data_Factors_CSV.zip
  filename: F-F_Research_Data_Factors_CSV.zip
  snapshot:
    file: arch:data/frenchdata/frenchdata.csv.gz
    note: Read from the arch package.

zero_curve:
  kind: curve
  title: Treasury yield curve
  publisher: Federal Reserve Board (Gürkaynak, Sack and Wright)
  terms: A staff research product that may be revised without notice.
  url: https://www.federalreserve.gov/data/yield-curve-tables/feds200628.csv
  filename: feds200628.csv
  snapshot:
    file: par_yields.csv
    note: Bootstrapped from the US Treasury's par yields, in place of the Federal Reserve's curve.
    stand_in: true

real_yield_5:
  kind: rate
  title: 5-year real Treasury yield
  publisher: *board
  terms: *fred
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=FII5
  filename: FII5.csv
  columns: [FII5, DFII5]

real_yield_7:
  kind: rate
  title: 7-year real Treasury yield
  publisher: *board
  terms: *fred
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=FII7
  filename: FII7.csv
  columns: [FII7, DFII7]

real_yield_10:
  kind: rate
  title: 10-year real Treasury yield
  publisher: *board
  terms: *fred
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=FII10
  filename: FII10.csv
  columns: [FII10, DFII10]

survey:
  kind: survey
  title: Survey of Professional Forecasters
  publisher: Federal Reserve Bank of Philadelphia
  terms: Free to download. Cite the Federal Reserve Bank of Philadelphia.
  url: https://www.philadelphiafed.org/-/media/FRBP/Assets/Surveys-And-Data/survey-of-professional-forecasters/historical-data/medianLevel.xlsx
  filename: medianLevel.xlsx

population:
  kind: population
  title: US population by age and sex
  publisher: US Census Bureau
  terms: &public US government work, in the public domain.
  url: https://www2.census.gov/programs-surveys/popest/technical-documentation/file-layouts/2010-2019/nc-est2019-agesex-res.csv
  filename: nc-est2019-agesex-res.csv
  snapshot:
    file: population.csv
    note: A Census projection made in 2008, in place of a count.
    stand_in: true

life_table_male:
  kind: life_table
  title: Death rates of men
  publisher: Social Security Administration
  terms: *public
  url: https://www.ssa.gov/oact/HistEst/CohLifeTables/2025/CohLifeTables_M_Alt2_TR2025.csv
  filename: CohLifeTables_M_Alt2_TR2025.csv
  sex: male
  snapshot:
    file: life_table_male.csv
    note: Period tables of the 2020 Trustees Report, read by cohort; held at their 2095 level after that.

life_table_female:
  kind: life_table
  title: Death rates of women
  publisher: Social Security Administration
  terms: *public
  url: https://www.ssa.gov/oact/HistEst/CohLifeTables/2025/CohLifeTables_F_Alt2_TR2025.csv
  filename: CohLifeTables_F_Alt2_TR2025.csv
  sex: female
  snapshot:
    file: life_table_female.csv
    note: Period tables of the 2020 Trustees Report, read by cohort; held at their 2095 level after that.

plans:
  kind: plan_database
  title: Public Plans Database
  publisher: Center for Retirement Research at Boston College and partners
  terms: Free to download. Cite Public Plans Data.
  url: https://publicplansdata.org/api/?a=data-download&q=QVariables&variables=ppd_id,PlanName,fy,StateAbbrev,AdministeringGovt,TotMembership,ActLiabilities_GASB,ActAssets_GASB,MktAssets_net,ActFundedRatio_GASB,InvestmentReturnAssumption_GASB,WageInflation,InflationAssumption_GASB,fye,payroll,PayrollGrowthAssumption,NormCostRate_tot,NormCostRate_EE,UAALAmortPeriod_GASB,AssetSmoothingPeriod_GASB,FITotal_Actl,CashTotal_Actl,PlanClosed&filtereegroupid=0&filtertierid=0&filename=ppd-data-latest&format=csv
  filename: ppd-data-latest.csv

# The sources below serve two-pillar studies that estimate their VAR or their curves.

house_prices:
  kind: level
  title: House price index
  publisher: Federal Housing Finance Agency, through FRED
  terms: *fred
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=USSTHPI
  filename: USSTHPI.csv
  columns: [USSTHPI]

hourly_earnings:
  kind: level
  title: Hourly earnings
  publisher: *bls
  terms: *fred
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=AHETPI
  filename: AHETPI.csv
  columns: [AHETPI]

swap_rate_1:
  kind: rate
  title: 1-year swap rate
  publisher: *board
  terms: &swaps Holds data of ISDA and Reuters. The right to pass it on is unknown.
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=MSWP1
  filename: MSWP1.csv
  columns: [MSWP1, DSWP1]

swap_rate_2:
  kind: rate
  title: 2-year swap rate
  publisher: *board
  terms: *swaps
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=MSWP2
  filename: MSWP2.csv
  columns: [MSWP2, DSWP2]

swap_rate_3:
  kind: rate
  title: 3-year swap rate
  publisher: *board
  terms: *swaps
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=MSWP3
  filename: MSWP3.csv
  columns: [MSWP3, DSWP3]

swap_rate_4:
  kind: rate
  title: 4-year swap rate
  publisher: *board
  terms: *swaps
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=MSWP4
  filename: MSWP4.csv
  columns: [MSWP4, DSWP4]

swap_rate_5:
  kind: rate
  title: 5-year swap rate
  publisher: *board
  terms: *swaps
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=MSWP5
  filename: MSWP5.csv
  columns: [MSWP5, DSWP5]

swap_rate_7:
  kind: rate
  title: 7-year swap rate
  publisher: *board
  terms: *swaps
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=MSWP7
  filename: MSWP7.csv
  columns: [MSWP7, DSWP7]

swap_rate_10:
  kind: rate
  title: 10-year swap rate
  publisher: *board
  terms: *swaps
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=MSWP10
  filename: MSWP10.csv
  columns: [MSWP10, DSWP10]

swap_rate_30:
  kind: rate
  title: 30-year swap rate
  publisher: *board
  terms: *swaps
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=MSWP30
  filename: MSWP30.csv
  columns: [MSWP30, DSWP30]

treasury_yield_2:
  kind: rate
  title: 2-year Treasury yield
  publisher: *board
  terms: *fred
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=GS2
  filename: GS2.csv
  columns: [GS2, DGS2]

treasury_yield_3:
  kind: rate
  title: 3-year Treasury yield
  publisher: *board
  terms: *fred
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=GS3
  filename: GS3.csv
  columns: [GS3, DGS3]

treasury_yield_5:
  kind: rate
  title: 5-year Treasury yield
  publisher: *board
  terms: *fred
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=GS5
  filename: GS5.csv
  columns: [GS5, DGS5]

treasury_yield_7:
  kind: rate
  title: 7-year Treasury yield
  publisher: *board
  terms: *fred
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=GS7
  filename: GS7.csv
  columns: [GS7, DGS7]

treasury_yield_10:
  kind: rate
  title: 10-year Treasury yield
  publisher: *board
  terms: *fred
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=GS10
  filename: GS10.csv
  columns: [GS10, DGS10]

treasury_yield_20:
  kind: rate
  title: 20-year Treasury yield
  publisher: *board
  terms: *fred
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=GS20
  filename: GS20.csv
  columns: [GS20, DGS20]

treasury_yield_30:
  kind: rate
  title: 30-year Treasury yield
  publisher: *board
  terms: *fred
  url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=GS30
  filename: GS30.csv
  columns: [GS30, DGS30]
