"""A backtest, from its options to its result."""

import itertools
import math
import statistics

from burstgate import models, queueing
from burstgate.errors import BurstgateError, LimitExceededError, UnreachableTargetError, UnsuitableTraceError
from burstgate.experiments.backtest.rules import rules_of_thumb
from burstgate.experiments.backtest.scorer import Scorer
from burstgate.experiments.backtest.verdict import split_warnings, verdict
from burstgate.experiments.packets import about_wide_bins, check_packets, on_the_wire
from burstgate.experiments.playback import Playback
from burstgate.experiments.vocabulary import Progress, unheard
from burstgate.models.depth import LEAST_BINS
from burstgate.schemas.backtest import Backtest, BacktestOptions, ReplayedTail, Score, Skipped
from burstgate.traffic import Trace
from burstgate.units import Buffer, Target

MOST_REPLAYED_BINS = 2**33
_REPLAYS_PER_CASE = 20
_RULES = 4
_BUFFERS_IN_MEAN_BINS = (1, 8, 64)
_PACKET_BUFFERS = tuple(Buffer(seconds=delay) for delay in (0.005, 0.02, 0.1))
_LEAST_TAIL_HEADROOM = 1.02


def check_backtest(bins: int, options: BacktestOptions, packets: float = 0) -> None:
    """Refuse, from the trace's numbers of bins and packets alone, a backtest that cannot be done."""
    fitted = int(bins * options.fit_share)
    replayed = bins - fitted or bins
    if min(fitted, replayed) < LEAST_BINS:
        raise UnsuitableTraceError(
            f"This would fit {fitted} bins and replay {replayed}, and each needs at least {LEAST_BINS}: "
            "use a longer trace, or change fit_share."
        )
    cases = len(options.buffers or _BUFFERS_IN_MEAN_BINS) * len(options.targets)
    steps, unit = (packets * replayed / bins, "packets") if options.wants_packets() else (replayed, "bins")
    if options.wants_packets():
        check_packets(steps)
    work = steps * cases * (_REPLAYS_PER_CASE + len(options.kinds) * len(options.methods))
    if work > MOST_REPLAYED_BINS:
        raise LimitExceededError(
            f"This would replay {work:.2g} {unit} in all, and the limit is {MOST_REPLAYED_BINS:.2g}: "
            "use fewer buffers, targets, kinds or methods, or a wider bin.",
            limit=MOST_REPLAYED_BINS,
        )


def backtest(trace: Trace, options: BacktestOptions | None = None, progress: Progress = unheard) -> Backtest:
    """Fit each kind to the start of a trace, and score its answers against a replay of the rest.

    >>> traffic = models.build("mwm", 0.01, {"mean": 100, "std": 150, "hurst": 0.6, "scales": 10})
    >>> trace = Trace(traffic.synthesize(2**16, seed=1), 0.01)
    >>> found = backtest(trace, BacktestOptions(kinds=["wig", "measured"], fit_share=1))
    >>> found.best_kind, found.safe_held
    ('measured', True)
    """
    options = options or BacktestOptions()
    check_backtest(len(trace), options)
    sample, rest = _split(trace, options.fit_share)
    playback = Playback(rest, options)
    seen, played = on_the_wire(sample, options.frames, options.overhead), playback.trace
    kinds, methods = list(dict.fromkeys(options.kinds)), list(dict.fromkeys(options.methods))
    usual = [Buffer(n * float(seen.bytes.mean())) for n in _BUFFERS_IN_MEAN_BINS]
    buffers = options.buffers or (_PACKET_BUFFERS if options.wants_packets() else usual)
    questions = [(buffer, Target(limit, options.measure)) for buffer in buffers for limit in options.targets]
    done, steps = itertools.count(), len(questions) * (1 + _RULES + len(kinds) * len(methods))
    scorer = Scorer(playback, questions, lambda: progress(next(done) / steps))
    typical = statistics.median(case.capacity_bps for case in scorer.cases)
    stable = _LEAST_TAIL_HEADROOM * max(seen.mean_bps, played.mean_bps)
    tail = scorer.tail(options.capacity or max(typical, stable), options.measure)
    outcomes = [found for kind in kinds for found in _try_kind(kind, options, sample, scorer, tail)]
    scores = sorted((found for found in outcomes if isinstance(found, Score)), key=lambda s: s.median_error)
    skipped = [found for found in outcomes if isinstance(found, Skipped)]
    if not scores:
        raise UnsuitableTraceError(f"No kind gave a prediction. {skipped[0].name}: {skipped[0].detail}")
    warnings = split_warnings(seen, played, scorer.cases, options.measure, held_out=sample is not rest)
    promised = [case for case in scorer.cases if case.buffer_seconds or options.wants_packets()]
    delays = [case.buffer_bytes * 8 / case.capacity_bps for case in promised]
    warnings += about_wide_bins(playback.paced_seconds, min(delays, default=math.inf))
    result = Backtest(
        bin_seconds=trace.bin_seconds,
        measure=options.measure,
        packets=options.wants_packets(),
        fitted_bins=len(seen),
        replayed_bins=len(played),
        held_out=sample is not rest,
        fitted_mean_bps=seen.mean_bps,
        replayed_mean_bps=played.mean_bps,
        cases=scorer.cases,
        scores=scores,
        rules=[scorer.score(*rule) for rule in rules_of_thumb(seen, options.margin).items()],
        tail=tail,
        skipped=skipped,
        warnings=warnings,
        **verdict(scores, warnings),
    )
    progress(1.0)
    return result


def _split(trace: Trace, fit_share: float) -> tuple[Trace, Trace]:
    cut = int(len(trace) * fit_share)
    seen, played = (trace, trace) if cut == len(trace) else (trace[:cut], trace[cut:])
    for name, part in (("fitted", seen), ("replayed", played)):
        if not part.bytes.any():
            raise UnsuitableTraceError(
                f"The {name} part of the trace holds no traffic: change fit_share, or use another trace."
            )
    return seen, played


def _try_kind(
    kind: models.Kind, options: BacktestOptions, sample: Trace, scorer: Scorer, tail: ReplayedTail
) -> list[Score | Skipped]:
    """A score for each method. What the traffic does not suit is skipped, so that the rest still competes."""
    try:
        fitted = models.fit(kind, sample, models.FitOptions(frames=options.frames or None))
        load = queueing.combine([(fitted.model.load, 1)], options.overhead)
    except BurstgateError as error:
        return [Skipped(name=kind, code=error.code, detail=error.detail)]

    def attempt(method: queueing.Method) -> Score | Skipped:
        def sizer(buffer: Buffer, target: Target) -> float:
            return queueing.least_capacity(load, buffer, target, method).capacity_bps

        name = f"{kind}:{method}"
        try:
            curve = queueing.curve(
                load, tail.capacity_bps, tail.buffers_bytes, method, options.measure
            ).probability
            return scorer.score(
                name, sizer, kind=kind, method=method, tail=curve.tolist(), warnings=fitted.warnings
            )
        except UnreachableTargetError as error:
            return Skipped(name=name, code=error.code, detail=error.detail)

    return [attempt(method) for method in dict.fromkeys(options.methods)]
