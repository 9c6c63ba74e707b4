"""The tables and plots of ``docs/explanation/accuracy.md``: a backtest of every public trace, pooled."""

import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks.traces import describe, public_traces
from burstgate import models, queueing
from burstgate.experiments.backtest import Backtest, BacktestOptions, backtest
from burstgate.numeric.arrays import Floats

_KINDS = tuple(kind for kind in models.KINDS if models.model_class(kind).is_fittable())
_METHODS: tuple[queueing.Method, ...] = ("safe", "msq", "msq-fan", "norros")
_PLOTTED = (
    *("measured:safe", "measured:msq", "lsystem:msq", "cascade:msq", "mwm:msq", "mwm:msq-fan", "wig:msq"),
    *("fgn:norros", "poisson:msq", "peak", "mean-plus-margin", "gaussian", "pras"),
)
_TAILS_OF = ("bc_paug89_first100k", "mpeg4_starwars4", "5g_youtube_dl")
_KEPT, _MISSED = "#2a6fb0", "#d0492f"


def pooled(backtests: dict[str, Backtest]) -> dict[str, Floats]:
    """For each kind and method, and each rule: a row per case, with the ratio and 1 if the target held."""
    rows: dict[str, list[tuple[float, bool]]] = defaultdict(list)
    for result in backtests.values():
        for score in result.scores + result.rules:
            rows[score.name] += [(each.capacity_ratio, each.target_kept) for each in score.predictions]
    return {name: np.array(found) for name, found in rows.items()}


def plot_ratios(outcomes: dict[str, dict[str, Floats]]) -> Figure:
    """Every case as a dot: the capacity asked for over the capacity needed."""
    figure, rng = Figure(figsize=(10, 5), layout="constrained"), np.random.default_rng(0)
    for axes, (part, found) in zip(figure.subplots(1, 2, sharey=True), outcomes.items(), strict=True):
        for row, name in enumerate(_PLOTTED):
            ratios, kept = found[name].T
            heights = rng.uniform(-0.3, 0.3, len(ratios)) - row
            axes.scatter(ratios.clip(0.11, 9.5), heights, 5, np.where(kept, _KEPT, _MISSED), alpha=0.6, lw=0)
            axes.vlines(np.median(ratios), -row - 0.4, 0.4 - row, "black")
        axes.set(title=part, xscale="log", xlim=(0.1, 10.5), xlabel="capacity asked for / capacity needed")
        axes.set_xticks([0.1, 0.2, 0.5, 1, 2, 5, 10], ["≤ 0.1", "0.2", "0.5", "1", "2", "5", "≥ 10"])
        axes.set_yticks(-np.arange(len(_PLOTTED)), _PLOTTED)
        axes.axvline(1, color="grey", lw=0.6)
    return figure


def plot_tails(backtests: dict[str, Backtest]) -> Figure:
    """Predicted and replayed tails of a few traces."""
    figure, names = Figure(figsize=(10, 3.4), layout="constrained"), [n for n in _TAILS_OF if n in backtests]
    for axes, name in zip(figure.subplots(1, len(names), sharey=True, squeeze=False)[0], names, strict=True):
        tail, scores = backtests[name].tail, {score.name: score for score in backtests[name].scores}
        kilobytes = np.array(tail.buffers_bytes) / 1e3
        axes.loglog(kilobytes, tail.replay, "k.", label="replay")
        for shown in ("measured:safe", "measured:msq", "mwm:msq", "wig:msq"):
            axes.loglog(kilobytes, np.array(scores[shown].tail), label=shown)
        axes.set(title=f"{name}, {tail.capacity_bps / 1e6:.3g} Mbit/s", xlabel="buffer (kB)", ylim=(1e-6, 1))
    figure.axes[0].set_ylabel("P(Q > buffer)")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def main() -> None:
    forward, results = public_traces(), {}
    both_ways = forward | {f"{name}, reversed": trace[::-1] for name, trace in forward.items()}
    for part, traces, share in ("fitted traffic", forward, 1.0), ("following traffic", both_ways, 0.5):
        options = BacktestOptions(kinds=_KINDS, methods=_METHODS, fit_share=share)
        results[part] = {name: backtest(trace, options) for name, trace in traces.items()}
    outcomes = {part: pooled(found) for part, found in results.items()}
    fitted, following = outcomes.values()
    print("| | cases | kept | ratio | error | following: kept | ratio | error |")
    for name in sorted(fitted):
        print(f"| `{name}` | {len(fitted[name])} | {describe(fitted[name])} | {describe(following[name])} |")
    for name, result in results["following traffic"].items():
        safe = next(score for score in result.scores if score.name == "measured:safe")
        if missed := [each.capacity_ratio for each in safe.predictions if not each.target_kept]:
            change = result.replayed_mean_bps / result.fitted_mean_bps - 1
            print(f"safe missed on {name}: {len(missed)} cases, ratio {min(missed):.2f}, mean {change:+.0%}")
    for folder in sys.argv[1:]:
        plot_ratios(outcomes).savefig(Path(folder) / "capacity-ratios.png", dpi=100)
        plot_tails(results["fitted traffic"]).savefig(Path(folder) / "tails.png", dpi=100)


if __name__ == "__main__":
    main()
