# Points every source at the publishers' files in a folder beside the checkout:
#   snakemake --cores 2 --configfile tests/shared_sources.yaml
# Their curve ends in June 2023, so us-today and example-plan stop, and the others go on.
sources:
  bill_rate: ../shared/data/markets/fred/TB3MS.csv
  cpi: ../shared/data/markets/fred/CPIAUCNS.csv
  wages: ../shared/data/markets/derived/WASCUR.csv
  stock_returns: ../shared/data/markets/french/F-F_Research_Data_Factors_CSV.zip
  zero_curve: ../shared/data/markets/derived/feds200628_monthend.csv
  real_yield_5: ../shared/data/markets/fred_txt/DFII5.txt
  real_yield_7: ../shared/data/markets/fred_txt/DFII7.txt
  real_yield_10: ../shared/data/markets/fred/DFII10.csv
  real_yield_20: {file: ../shared/data/recent/curves/DFII20_resaved.csv, unit: percent}
  real_yield_30: {file: ../shared/data/recent/curves/DFII30_resaved.csv, unit: percent}
  survey: ../shared/data/markets/spf/medianLevel.xlsx
  population: ../shared/data/people/nc-est2019-agesex-res.csv
  life_table_male: ../shared/data/people/CohLifeTables_M_Alt2_TR2025.csv
  life_table_female: ../shared/data/people/CohLifeTables_F_Alt2_TR2025.csv
  plans: ../shared/data/recent/plans/ppd_2023-07-28_fy2001-2022.csv.gz
  state_product: ../shared/data/plans/SAGDP1__ALL_AREAS_1997_2019.csv
  state_finances: ../shared/data/plans/state_finances
  building_permits: ../shared/data/plans/building_permits
  house_prices: ../shared/data/markets/fred/USSTHPI.csv
  hourly_earnings: ../shared/data/markets/fred/AHETPI.csv
  swap_rate_1: ../shared/data/markets/fred_resaved/MSWP1.csv
  swap_rate_2: ../shared/data/markets/fred_resaved/MSWP2.csv
  swap_rate_3: ../shared/data/markets/fred_resaved/MSWP3.csv
  swap_rate_4: ../shared/data/markets/fred_resaved/MSWP4.csv
  swap_rate_5: ../shared/data/markets/fred_resaved/MSWP5.csv
  swap_rate_7: ../shared/data/markets/fred_resaved/MSWP7.csv
  swap_rate_10: ../shared/data/markets/fred_resaved/MSWP10.csv
  swap_rate_30: ../shared/data/markets/fred_resaved/MSWP30.csv
  treasury_yield_2: ../shared/data/markets/fred/GS2.csv
  treasury_yield_3: ../shared/data/markets/fred/GS3.csv
  treasury_yield_5: ../shared/data/markets/fred/GS5.csv
  treasury_yield_7: ../shared/data/markets/fred/GS7.csv
  treasury_yield_10: ../shared/data/markets/fred/GS10.csv
  treasury_yield_20: ../shared/data/markets/fred/GS20.csv
  treasury_yield_30: ../shared/data/markets/fred/GS30.csv
