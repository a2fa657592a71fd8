"""From a quarterly sample to the VAR economy, with the figures that say how well it fits.

The risk-neutral VAR comes from the restricted least squares of Lekniūtė (2020), appendix 3.B.2.
Prices of risk (β0, β1) turn the VAR's intercept into α - Σβ0 and its transition into Γ - Σβ1, so
fitting them is fitting that VAR. Stocks must earn the short rate (3.59), inflation has a constant
premium (3.71), and wage growth has none (3.72). That leaves the short rate's equation and perhaps
the inflation premium.

A study can also ask for a shift that reprices the curves of the valuation date exactly. Adding a
fixed path m(q) to the state lowers the log price of an n-quarter bond by the sum of the short
rate's m(0), ..., m(n - 1), so each gap between forward rates gives one m(q). It amounts to prices
of risk that depend on time. The real-world VAR is left as it is.
"""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares

from pension.arrays import Array, Variable, variable
from pension.config.economy import MAX_YEARS, MEASURES, Economy, Forecasts, MarketCurve
from pension.economy.model import SHIFT_QUARTERS, EconomicModel
from pension.economy.term_structure import EXCESS_RETURN, INFLATION, SHORT_RATE, UNIT, bond_prices
from pension.economy.var import VAR, estimate, regress, sharpe_variable, squared_prices_of_risk
from pension.errors import PensionError

# The criterion has local minima, so the search starts from several persistences of the short rate.
_STARTING_PERSISTENCE = (0.9, 0.97, 0.995)

Yields = tuple[Array, Array]  # years, and continuously compounded zero yields

# Yields' residuals must die out, or they could not be residuals.
_MAX_PERSISTENCE = 0.99

AUTOCORRELATION_LAGS = 4
WHITENESS_LAGS = 8
_CURVE_QUARTERS = np.arange(1, 301)


@dataclass(frozen=True)
class CurveTarget:
    """What the data say about one curve."""

    real: bool
    quarters: Array
    loadings: Array
    """Regression coefficients of log prices on the state, by (maturity, state)."""
    last_log_prices: Array

    @classmethod
    def from_yields(
        cls, states: Array, years: Array, yields: Array, today: Array, real: bool
    ) -> "CurveTarget":
        """The target for a history of `yields` and those of `today`. They are continuously
        compounded, by (quarter, maturity), and NaN before they exist."""
        log_prices = -yields * years
        loadings = [
            regress(series[~np.isnan(series)], states[~np.isnan(series)])[0][1:]
            for series in log_prices.T
        ]
        return cls(real, np.rint(4 * years).astype(int), np.array(loadings), -today * years)


def fit_risk_neutral(
    real_world: VAR, targets: list[CurveTarget], last_state: Array, inflation_premium: float | None
) -> VAR:
    """The risk-neutral VAR whose bond prices best fit the targets, both in today's level and in how
    they move with the state. It minimises the sum of (3.78), (3.79), (3.82) and (3.84).

    `inflation_premium` is per quarter; None leaves it free.
    """
    restricted = _restricted(real_world, inflation_premium or 0)
    free = [SHORT_RATE, INFLATION] if inflation_premium is None else [SHORT_RATE]

    def best_given(short_rate_row: Array) -> tuple[VAR, Array]:
        transition = restricted.transition.copy()
        transition[SHORT_RATE] = short_rate_row
        var = replace(restricted, transition=transition)
        return _fit_intercepts(var, targets, last_state, free)

    with np.errstate(over="ignore", invalid="ignore"):
        fits = [
            least_squares(
                lambda row: best_given(row)[1],
                persistence * UNIT[SHORT_RATE],
                x_scale="jac",
                ftol=1e-14,
                xtol=1e-14,
            )
            for persistence in _STARTING_PERSISTENCE
        ]
    if not (converged := [fit for fit in fits if fit.success]):
        raise PensionError(
            "The fit of the yield curve did not converge. Check the yields, or choose other "
            "economy.term_structure.maturities or another sample."
        )
    return best_given(min(converged, key=lambda fit: fit.cost).x)[0]


def _restricted(real_world: VAR, inflation_premium: float) -> VAR:
    intercept, transition = real_world.intercept.copy(), real_world.transition.copy()
    transition[EXCESS_RETURN] = 0
    intercept[EXCESS_RETURN] = -real_world.covariance[EXCESS_RETURN, EXCESS_RETURN] / 2
    intercept[INFLATION] += inflation_premium
    return VAR(intercept, transition, real_world.covariance)


def _fit_intercepts(
    var: VAR, targets: list[CurveTarget], last_state: Array, free: list[int]
) -> tuple[VAR, Array]:
    """Log prices are linear in the intercepts, so those have a closed form. Returns all misses."""
    loading_misses, price_misses, slopes = [], [], []
    for target in targets:
        prices = bond_prices(var, target.quarters.max(), target.real)
        loading_misses.append((prices.loading[target.quarters] - target.loadings).ravel())
        price_misses.append(target.last_log_prices - prices[target.quarters].log(last_state))
        exposure = np.cumsum(prices.loading + target.real * UNIT[INFLATION], axis=0)
        slopes.append(exposure[target.quarters - 1][:, free])
    miss, slope = np.concatenate(price_misses), np.concatenate(slopes)
    intercept = var.intercept.copy()
    if np.isfinite(miss).all():  # an explosive trial overflows, and the search backs off
        shift = np.linalg.lstsq(slope, miss)[0]
        intercept[free] += shift
        miss = miss - slope @ shift
    return replace(var, intercept=intercept), np.concatenate([*loading_misses, miss])


def fit_shift(var: VAR, state: Array, nominal: Yields, real: Yields, rule: MarketCurve) -> Array:
    """The shift m by (quarter, state), in log rates a quarter, with which the VAR reprices today's
    curves. Inflation has a shift of its own only if there are real yields."""
    model, model_real = (bond_prices(var, SHIFT_QUARTERS, r).log(state) for r in (False, True))
    target = _extended(_through(model, *nominal), nominal[0], rule)
    short_rate = np.diff(model - target)
    inflation = None
    if len(real[0]):
        # The gap between the curves is the price of inflation. Its last forward rate goes on.
        real_target = _through(model_real + target - model, *real)
        break_even = _extended(real_target - target[: len(real_target)], real[0], MarketCurve())
        inflation = np.diff(break_even - (model_real - model))

    shift = np.zeros((SHIFT_QUARTERS, len(state)))
    for quarter in range(1, SHIFT_QUARTERS):
        shift[quarter] = var.transition @ shift[quarter - 1]
        shift[quarter, SHORT_RATE] = short_rate[quarter]
        if inflation is not None:
            shift[quarter, INFLATION] = inflation[quarter - 1]
    return shift


def _through(model: Array, years: Array, yields: Array) -> Array:
    """Log prices by quarter up to the last maturity: the model's, plus a smooth correction.

    The first quarter keeps the model's price, which for a nominal bond is the bill's.
    """
    quarters = np.rint(4 * years).astype(int)
    gaps = -yields * years - model[quarters]
    spline = CubicSpline([0, 1, *quarters], [0, 0, *gaps], bc_type="natural")
    return model[: quarters[-1] + 1] + spline(np.arange(quarters[-1] + 1))


def _extended(log_prices: Array, years: Array, rule: MarketCurve) -> Array:
    """Past the last maturity, from the forward rate between the last two."""
    span = round(4 * np.diff(np.sort(years), prepend=0)[-1])
    forward = np.full(
        SHIFT_QUARTERS + 1 - len(log_prices), (log_prices[-1 - span] - log_prices[-1]) / span
    )
    if rule.ultimate_rate is not None:
        ultimate = np.log1p(rule.ultimate_rate) / 4
        left = 0.5 ** (np.arange(1, len(forward) + 1) / (4 * rule.half_life))
        forward = ultimate + (forward - ultimate) * left
    return np.concatenate([log_prices, log_prices[-1] - np.cumsum(forward)])


@dataclass(frozen=True)
class QuarterlyHistory:
    """What parameters are estimated from. Arrays have a row for each quarter."""

    states: Array
    nominal_yields: Array
    real_yields: Array

    @classmethod
    def of(cls, sample: xr.Dataset) -> "QuarterlyHistory":
        return cls(sample.states.values, sample.nominal_yield.values, sample.real_yield.values)


def fit_model(
    sample: xr.Dataset, economy: Economy, history: QuarterlyHistory | None = None
) -> EconomicModel:
    """The real-world VAR by least squares, and the risk-neutral VAR that best fits the yields. If
    it is estimated on another `history`, the state and the prices of the valuation date stay the
    sample's."""
    observed = QuarterlyHistory.of(sample)
    history, today = history or observed, observed.states[-1]
    real_world, wages_are_real = estimate(history.states), economy.sample.wage_growth == "real"
    if "forecasts" in sample.attrs:
        forecasts = Forecasts.model_validate_json(sample.attrs["forecasts"])
        real_world = real_world.with_mean(
            forecast_means(forecasts, real_world.covariance, wages_are_real)
        )
    targets = [
        CurveTarget.from_yields(history.states, years, past, known[-1], real)
        for years, past, known, real in (
            (sample.maturity.values, history.nominal_yields, observed.nominal_yields, False),
            (sample.real_maturity.values, history.real_yields, observed.real_yields, True),
        )
        if years.size
    ]
    premium = economy.term_structure.inflation_risk_premium
    risk_neutral = fit_risk_neutral(
        real_world, targets, today, None if premium == "free" else premium / 4
    )
    model = EconomicModel(real_world, risk_neutral, today, wages_are_real)
    if (rule := economy.term_structure.market_curve) is None:
        return model
    order = np.argsort(sample.real_maturity.values)
    nominal = sample.market_maturity.values, sample.market_yield.values
    real = sample.real_maturity.values[order], observed.real_yields[-1, order]
    return replace(model, shift=fit_shift(risk_neutral, today, nominal, real, rule))


def forecast_means(forecasts: Forecasts, covariance: Array, wages_are_real: bool) -> Array:
    """Quarterly log means from yearly arithmetic ones: ln(1 + rate) / 4 - shock variance / 2."""
    short_rate, stocks, inflation, wages = np.log1p(
        [
            forecasts.short_rate,
            forecasts.stock_return,
            forecasts.inflation,
            forecasts.real_wage_growth,
        ]
    )
    if not wages_are_real:
        wages += inflation
    return (
        np.array([short_rate, stocks - short_rate, inflation, wages]) / 4 - np.diag(covariance) / 2
    )


def resample(history: QuarterlyHistory, generator: np.random.Generator) -> QuarterlyHistory:
    """Another history that the estimated VAR could have had, by a residual bootstrap.

    It starts from the first observed state, and takes the shocks of quarters drawn with
    replacement. Yields are their regression on the state plus a residual that follows an AR(1),
    whose innovations come from the same quarters.
    """
    observed = history.states
    coefficients, shocks = regress(observed[1:], observed[:-1])
    quarters = generator.integers(len(shocks), size=len(shocks))
    # Residuals are smaller than the shocks that they estimate.
    shocks = shocks[quarters] * np.sqrt(len(shocks) / (len(shocks) - len(coefficients)))
    states = observed.copy()
    for quarter, shock in enumerate(shocks):
        states[quarter + 1] = coefficients[0] + states[quarter] @ coefficients[1:] + shock

    def curve(yields: Array) -> Array:
        drawn = np.full_like(yields, np.nan)
        for maturity, series in enumerate(yields.T):
            first = int(np.isnan(series).sum())  # real and long yields start late
            slopes, residuals = regress(series[first:], observed[first:])
            errors = _resampled(residuals, (quarters[first:] - first) % (len(residuals) - 1))
            drawn[first:, maturity] = slopes[0] + states[first:] @ slopes[1:] + errors
        return drawn

    return QuarterlyHistory(states, curve(history.nominal_yields), curve(history.real_yields))


def _resampled(residuals: Array, quarters: Array) -> Array:
    (_, persistence), _ = regress(residuals[1:], residuals[:-1])
    persistence = min(persistence, _MAX_PERSISTENCE)
    innovations = residuals[1:] - persistence * residuals[:-1]
    series = [residuals[0]]
    for innovation in (innovations - innovations.mean())[quarters]:
        series.append(persistence * series[-1] + innovation)
    return np.array(series)


def calibrate(sample: xr.Dataset, economy: Economy) -> xr.Dataset:
    """The model, which `EconomicModel.from_dataset` reads back, and its diagnostics."""
    model = fit_model(sample, economy)
    return xr.Dataset(
        model.variables() | _diagnostics(model, sample),
        coords={
            "measure": list(MEASURES),
            "state": sample.state.values,
            "lagged_state": sample.state.values,
            "lag": np.arange(1, AUTOCORRELATION_LAGS + 1),
            "year": np.arange(1, MAX_YEARS + 1),
            "curve_maturity": _CURVE_QUARTERS / 4,
            "maturity": sample.market_maturity.values,
            "real_maturity": sample.real_maturity.values,
        },
        attrs={key: sample.attrs[key] for key in ("forecasts", "survey") if key in sample.attrs},
    )


def _diagnostics(model: EconomicModel, sample: xr.Dataset) -> dict[str, Variable]:
    both = (model.real_world, model.risk_neutral)
    premium = 4 * (model.risk_neutral.intercept - model.real_world.intercept)[INFLATION]
    last = _CURVE_QUARTERS[-1]
    log_prices = (
        model.bond_prices(0, last).log(model.last_state)[0],
        bond_prices(model.risk_neutral, last, True).log(model.last_state) + model.real_shift(last),
    )
    nominal, real = (-4 * logs[1:] / _CURVE_QUARTERS for logs in log_prices)
    from statsmodels.tsa.vector_ar import var_model  # slow to import, and only needed here

    fit = var_model.VAR(sample.states.values).fit(1)
    autocorrelation = np.diagonal(fit.resid_acorr(AUTOCORRELATION_LAGS)[1:], axis1=1, axis2=2)
    p_value = float(fit.test_whiteness(WHITENESS_LAGS, adjusted=True).pvalue)
    return {
        "estimated_mean": variable(
            "state", estimate(sample.states.values).mean, "1/quarter", "estimated mean"
        ),
        "mean": variable("state", model.real_world.mean, "1/quarter", "real-world mean"),
        "roots": variable("measure root", [var.roots for var in both], "1", "moduli of roots"),
        "autocorrelation": variable(
            "lag state", autocorrelation, "1", "autocorrelation of residuals"
        ),
        "whiteness_p_value": variable("", p_value, "1", "p-value of the portmanteau test"),
        "inflation_risk_premium": variable("", premium, "1/year", "inflation risk premium"),
        "model_nominal_yield": variable("curve_maturity", nominal, "1/year", "model's zero yield"),
        "model_real_yield": variable("curve_maturity", real, "1/year", "model's real yield"),
        "nominal_yield": variable(
            "maturity", sample.market_yield.values, "1/year", "last observed zero yield"
        ),
        "real_yield": variable(
            "real_maturity", sample.real_yield.values[-1], "1/year", "last observed real yield"
        ),
        "sharpe_ratio": sharpe_variable(_squared_sharpe_ratios(model)),
    }


def _squared_sharpe_ratios(model: EconomicModel) -> Array:
    """By year, as the sum of its quarters'."""
    real, pricing, shift = model.real_world, model.risk_neutral, model.shift[: 4 * MAX_YEARS + 1]
    intercepts = pricing.intercept + shift[1:] - shift[:-1] @ pricing.transition.T
    squares = squared_prices_of_risk(
        model.last_state,
        np.broadcast_to(real.intercept, intercepts.shape),
        real.transition,
        real.covariance,
        real.intercept - intercepts,
        real.transition - pricing.transition,
    )
    return squares.reshape(-1, 4).sum(axis=1)
