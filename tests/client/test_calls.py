"""Both clients against a real server."""

import io
import os
import threading
from datetime import UTC, datetime

import numpy as np
import pytest

from burstgate import errors
from burstgate.client import JobFailedError, RefusedError, session
from tests.support.admission import CALL, room_for, steady
from tests.support.samples import bursty, start_server, write_capture


def test_a_capture_is_fitted_and_asked_about(api, name, tmp_path):
    _, lengths = write_capture(path := tmp_path / "capture.pcap", seconds=10)
    shares = []
    model = api.fit(name, path, bin="5ms", progress=shares.append)
    assert (model.name, model.source.total_bytes, shares[-1]) == (name, lengths.sum(), 1)

    needed = api.capacity(name, buffer="64kB", target=1e-2, method="safe").capacity_bps
    assert api.tail(name, capacity=needed, buffer="64kB", method="safe").probability <= 1e-2
    assert api.buffer(name, capacity=needed, target=1e-2, method="safe").buffer_bytes == pytest.approx(
        64e3, rel=0.05
    )
    curve = api.curves(name, capacities=[np.float32(needed)], buffers=np.array([1000, 64000])).curves[0]
    assert curve.probability[0][0] > curve.probability[0][1]

    assert api.put_model(name, model).parameters == model.parameters
    api.delete_model(name, version=1)
    assert [each.version for each in api.versions(name)] == [2]
    assert name in [each.name for each in api.models()]
    assert api.kind(model.kind).fittable


def test_numpy_numbers_are_sent_from_within_parameters_and_mixes(api, name):
    parameters = {key: np.array(value)[()] for key, value in CALL["parameters"].items()}
    api.put_model(name, CALL | {"parameters": parameters})
    goal = {"buffer": "20ms", "target": 1e-3}
    assert api.size({name: np.int64(3)}, **goal) == api.size({name: 3}, **goal)


@pytest.mark.parametrize("traffic", [[100, 250.5, 0] * 20, bytearray(b"100\n250.5\n0\n" * 20)])
def test_traffic_may_be_a_list_or_a_bytearray(api, name, traffic):
    stored = api.put_trace(name, traffic, bin="1s")
    assert (stored.bins, stored.total_bytes) == (60, 7010)


def test_traffic_comes_back_as_it_was_sent(api, name, tmp_path):
    amounts = np.rint(bursty(300_000) * 1000)
    assert api.put_trace(name, amounts, bin=0.01).bins == len(amounts)
    shares = []
    api.download_trace(name, tmp_path / "back.npy", progress=shares.append)
    assert np.array_equal(np.load(tmp_path / "back.npy"), amounts)
    assert len(shares) > 1
    assert shares[-1] == 1
    assert api.view(name, points=1).peak_bps == [amounts.max() * 800]
    assert name in [each.name for each in api.traces()]

    api.delete_trace(name)
    with pytest.raises(errors.NotFoundError):
        api.download_trace(name, tmp_path / "gone.npy")
    assert list(tmp_path.iterdir()) == [tmp_path / "back.npy"]


def test_a_pipe_is_uploaded_without_knowing_its_length(api, name):
    np.save(content := io.BytesIO(), bursty(1000))
    reading, writing = os.pipe()
    threading.Thread(target=lambda: (os.write(writing, content.getvalue()), os.close(writing))).start()
    with os.fdopen(reading, "rb") as pipe:
        api.put_trace(name, pipe, bin=1)
    assert api.trace(name).bins == api.analyze(name).bins == 1000


def test_a_refusal_explains_itself(api, name):
    api.put_model(name, steady(10))
    api.put_link(name, **room_for(50))
    assert api.admit(name, name, name, count=2).outcome == "admitted"
    with pytest.raises(RefusedError, match="cannot take 4") as raised:
        api.admit(name, "more", name, count=4)
    refusal = raised.value
    assert (refusal.link, refusal.headroom, refusal.probability, refusal.target) == (name, 3, 1, 1e-6)
    assert refusal.utilization == pytest.approx(60 / 50.5)
    assert [each.outcome for each in api.decisions(name)] == ["refused", "admitted"]

    api.admit(name, "trial", name, dry_run=True)
    assert (api.headroom(name, name).flows, api.flow(name, name).count) == (3, 2)
    api.release(name, name)
    api.admit_path([name], name, name)
    assert name in [each.id for each in api.paths()]
    api.release_path(name)
    assert api.link(name).flow_count == 0
    api.delete_link(name)
    assert name not in [each.name for each in api.links()]


def test_a_mix_is_sized_and_checked(api, name):
    api.put_model(name, **CALL)
    goal = {"buffer": "20ms", "target": 1e-3}
    needed = api.size({name: 10}, **goal).capacity_bps
    assert api.check({name: 10}, capacity=needed, **goal).admit
    assert not api.check([{"model": name, "count": 12}], capacity=needed, **goal).admit


def test_a_list_is_followed_through_its_pages(api, name, monkeypatch):
    monkeypatch.setattr(session, "_PAGE_ITEMS", 2)
    for _ in range(5):
        api.put_model(name, steady(1))
    assert [each.version for each in api.versions(name)] == [5, 4, 3, 2, 1]


def test_jobs_are_waited_for(api, name):
    api.put_model(name, CALL)
    job = api.wait(api.synthesize(name, length=4096, seed=7))
    amounts = api.synthesis_result(job.id)
    assert (len(amounts), amounts.sum()) == (4096, pytest.approx(job.summary["total_bytes"]))
    assert api.view_result(job).total_bins == 4096
    assert job.id in [each.id for each in api.jobs(state="succeeded", type="synthesis")]
    api.delete_job(job)
    with pytest.raises(errors.NotFoundError):
        api.job(job)

    api.put_trace(name, amounts, bin="20ms")
    assert api.simulation_result(api.wait(api.simulate(trace=name, utilization=0.5))).bins == 4096
    assert api.backtest_result(api.wait(api.backtest(name, kinds=["wig"]))).best_kind == "wig"


def test_errors_are_raised_by_their_code(api, name):
    with pytest.raises(errors.InvalidModelError):
        api.put_model(name, kind="mwm", bin=1, parameters={})
    with pytest.raises(errors.AmbiguousTraceError) as raised:
        api.fit(name, bursty(100))
    assert raised.value.facts["option"] == "bin"
    with pytest.raises(errors.InvalidRequestError, match="did you mean scales"):
        api.fit(name, bursty(100), bin=1, scale=3)


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    """A server that needs a key, takes small files and runs no jobs."""
    server = start_server(
        tmp_path_factory.mktemp("guarded"), admin_key="s3cret" * 6, max_upload_bytes=1000, job_processes=0
    )
    yield server
    server.stop()


def test_the_key_comes_from_the_environment(connect, guarded, monkeypatch):
    with pytest.raises(errors.UnauthorizedError):
        list(connect(guarded.url).links())
    monkeypatch.setenv("BURSTGATE_KEY", "s3cret" * 6 + "\n")
    monkeypatch.setenv("BURSTGATE_URL", guarded.url.removeprefix("http://"))
    assert list(connect(None).links()) == []


def test_an_upload_that_is_refused_early_gives_the_reason(connect, guarded):
    with pytest.raises(errors.TooLargeError):
        connect(guarded.url, key="s3cret" * 6).fit("large", bytes(20_000_000))


def test_waiting_ends_at_its_timeout_and_at_a_cancellation(connect, guarded):
    api = connect(guarded.url, key="s3cret" * 6)
    api.put_model("call", CALL)
    job = api.synthesize("call", length=10)
    with pytest.raises(errors.BurstgateError, match="still queued") as raised:
        api.wait(job, timeout=0.1)
    assert raised.value.code == "wait_timeout"
    api.cancel_job(job)
    with pytest.raises(JobFailedError) as failed:
        api.wait(job)
    assert failed.value.job.state == "cancelled"


def test_a_live_link_of_calls_takes_reports(api, name):
    assert {each.name: each.mean_bps for each in api.profiles()}["g711"] == pytest.approx(85_600)
    api.put_model(name, profile="g711")
    api.put_link(name, capacity="9Mbps", buffer="20ms", target="0.1%", measure="loss", live={"bin": "10ms"})
    api.admit(name, "calls", name, count=10)
    assert api.reporting(name).bin_seconds == 0.01
    start = datetime(2024, 5, 1, tzinfo=UTC)
    api.report(name, start=start, bytes=np.full(100, 1250))
    api.report(name, start=start.timestamp() + 1, bytes=[1250] * 100, dropped_packets=0)
    live = api.link(name).live
    assert (live.state, live.measured_bps, live.declared_bps) == ("fresh", pytest.approx(1e6), 856_000)
    assert api.history(name).points[0].start == start
    with pytest.raises(errors.InvalidRequestError, match=r"bytes\.1 .* finite"):
        api.report(name, start=start.timestamp() + 2, bytes=np.array([1250, np.nan]))


def test_a_replay_loses_what_the_buffer_cannot_hold(api, name):
    api.put_trace(name, [3000, 0, 0, 0] * 10, bin=1)
    replay = api.replay(name, capacity=8000, buffer=500, measure="loss")
    assert (replay.loss_ratio, replay.max_queue_bytes) == (pytest.approx(0.5), 2000)


def test_tcp_is_simulated_and_its_arrivals_are_kept(api, name):
    senders = [{"count": 2, "rtt": "40ms", "algorithm": "cubic"}]
    job = api.wait(api.simulate_tcp(capacity="4Mbps", buffer="40kB", senders=senders, duration=10, seed=1))
    assert 3.5e6 < api.tcp_result(job).goodput_bps < 4e6
    assert api.keep_trace(job, name).mean_bps == pytest.approx(4e6, rel=0.1)
