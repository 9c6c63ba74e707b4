"""What an analysis of a trace is asked, and what it answers."""

from pydantic import BaseModel, ConfigDict, Field

from burstgate.schemas.base import Result, Warnings

Z_95 = 1.959963984540054


class AnalysisOptions(BaseModel):
    """Choices for an analysis; what is left out is chosen from the data."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    first_octave: int | None = Field(
        default=None, ge=1, le=30, description="The finest octave j (2^j bins) of the wavelet regressions."
    )
    last_octave: int | None = Field(default=None, ge=3, le=30, description="Their coarsest octave.")
    histogram_classes: int = Field(default=40, ge=2, le=200, description="The classes in each histogram.")


class Estimate(Result):
    """One estimate of the Hurst parameter."""

    value: float | None = Field(description="H; null if the trace supports no estimate.")
    low: float | None = Field(default=None, description="The 95 % interval, where theory gives one.")
    high: float | None = None
    scale_bins: tuple[float, float] | None = Field(
        default=None, description="The finest and the coarsest time scale used."
    )
    reason: str | None = Field(default=None, description="Why there is no value.")

    @classmethod
    def around(cls, value: float, error: float, scale_bins: tuple[float, float]) -> "Estimate":
        """An estimate with a normal error of this standard deviation."""
        return cls(value=value, low=value - Z_95 * error, high=value + Z_95 * error, scale_bins=scale_bins)


class HurstEstimates(Result):
    """The Hurst parameter by each estimator."""

    rs: Estimate
    variance_time: Estimate
    periodogram: Estimate
    whittle: Estimate
    wavelet: Estimate

    @classmethod
    def missing(cls, reason: str) -> "HurstEstimates":
        return cls(**dict.fromkeys(cls.model_fields, Estimate(value=None, reason=reason)))

    def values(self) -> dict[str, float]:
        """The value of each estimator that has one."""
        return {name: estimate.value for name, estimate in self if estimate.value is not None}

    def gap(self) -> float:
        """How far apart the estimates lie, beyond what their intervals explain."""
        found = [estimate for _, estimate in self if estimate.value is not None]
        lows = [estimate.value if estimate.low is None else estimate.low for estimate in found]
        highs = [estimate.value if estimate.high is None else estimate.high for estimate in found]
        return float(max(lows) - min(highs)) if found else 0.0

    def above_half(self) -> bool | None:
        """Whether all three intervals lie above ½; None if one is missing."""
        lows = [
            found.low for found in (self.periodogram, self.whittle, self.wavelet) if found.low is not None
        ]
        return min(lows) > 0.5 if len(lows) == 3 else None


class AggregatedEstimate(Result):
    """Whittle's estimate for the sums over blocks of ``scale_bins`` bins."""

    scale_bins: int
    value: float
    low: float
    high: float


class Histogram(Result):
    """The distribution of the bytes in whole blocks of ``scale_bins`` bins."""

    scale_bins: int
    edges_bytes: list[float] = Field(description="One more than there are counts.")
    counts: list[int]


class Autocovariance(Result):
    """At every lag up to 32, then at four lags to an octave, up to a quarter of the trace."""

    lag_bins: list[int]
    covariance: list[float] = Field(description="In bytes².")
    correlation: list[float]


class VarianceTime(Result):
    """The variance-time plot, and the index of dispersion at the same scales."""

    scale_bins: list[int]
    variance: list[float] = Field(description="Of a block's mean per bin, in bytes²; its slope is 2H − 2.")
    index_of_dispersion: list[float] = Field(
        description="The variance of a block's sum over its mean; flat for Poisson traffic."
    )


class LogscaleDiagram(Result):
    """log2 of the mean squared wavelet coefficient, in bytes², at each octave, with 95 % intervals."""

    octaves: list[int]
    coefficients: list[int]
    log2_energy: list[float]
    low: list[float]
    high: list[float]


class MultiscaleDiagram(Result):
    """h(q), the scaling exponent of the q-th wavelet moment over q. For fGn it is H at every order."""

    orders: list[float]
    h: list[float]
    low: list[float]
    high: list[float]
    octaves: tuple[int, int]
    drop: float = Field(description="h(1) − h(4).")
    drop_error: float = Field(description="Its standard error.")
    independent_bins: bool = Field(
        description="Whether the bins look independent. A drop then comes from the law of one bin alone."
    )
    multifractal: bool = Field(
        description="Whether the drop exceeds both 0.03 and 2.5 standard errors, in bins that are dependent."
    )


class Spectrum(Result):
    """T(q), and its Legendre transform as the points (α, f(α)), one for each order q."""

    orders: list[float]
    tau: list[float] = Field(description="T(q): Σ share^q over the boxes grows as the box size^T(q).")
    alpha: list[float] = Field(description="The Hölder exponent; below 1 is a burst.")
    f: list[float]
    width: float = Field(description="The range of alpha; near 0 for smooth traffic.")


class Multifractal(Spectrum):
    """The measured spectrum, the partition function that it comes from, and the MWM's closed form."""

    scale_bins: list[int]
    log2_partition: list[list[float]] = Field(description="log2 Σ share^q: a row an order, a column a scale.")
    mwm: Spectrum = Field(description="At the orders for which the MWM's moments are finite.")


class SplitScale(Result):
    """The left half's share of a parent of ``scale_bins`` bins, for classes of parents of growing mass."""

    scale_bins: int
    parents: list[int]
    mass_bytes: list[float]
    share_mean: list[float]
    share_variance: list[float]
    p_value: float = Field(description="Kruskal-Wallis: are the splits equally uneven in every class?")


class SplitDependence(Result):
    """The test at each of the finest scales, and the verdict over all of them."""

    scales: list[SplitScale]
    depends_on_mass: bool


class Analysis(Result):
    """A trace's statistics. A part that the trace cannot support is null."""

    bins: int
    bin_seconds: float
    mean_bytes: float = Field(description="Per bin, as are the deviation, the variance and the peak.")
    std_bytes: float
    variance: float = Field(description="In bytes².")
    peak_bytes: float
    mean_bps: float
    peak_bps: float
    empty_share: float = Field(description="The share of bins without traffic.")
    hurst: HurstEstimates
    long_range_dependent: bool | None = Field(
        default=None,
        description="Whether every interval for H lies above ½, and the longest time scales bear that out; "
        "null if a trend or the like may be why.",
    )
    whittle_by_aggregation: list[AggregatedEstimate] = Field(default_factory=list)
    histograms: list[Histogram]
    autocovariance: Autocovariance | None = None
    variance_time: VarianceTime | None = None
    logscale_diagram: LogscaleDiagram | None = None
    multiscale_diagram: MultiscaleDiagram | None = None
    multifractal_spectrum: Multifractal | None = None
    split_dependence: SplitDependence | None = None
    warnings: Warnings
