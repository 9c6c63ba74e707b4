"""nginx-rtmp and MediaMTX with the shipped configurations, and ffmpeg as the camera and the viewers."""

import itertools
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest

from benchmarks.hook_peers import configured, running
from tests.hooks.peers import is_listening, program
from tests.support.daemons import free_port
from tests.support.server import wait_for
from tests.support.service import sqlite_only

pytestmark = [pytest.mark.slow, sqlite_only]

_RTMP_MODULE = Path("/usr/lib/nginx/modules/ngx_rtmp_module.so")


class Studio:
    """Starts programs, and stops them when the test ends."""

    def __init__(self, stack, folder):
        self._stack, self._folder, self._numbers = stack, folder, itertools.count()
        self._ffmpeg = [program("ffmpeg"), "-v", "error"]

    def start(self, *command):
        log = self._folder / f"peer-{next(self._numbers)}.log"
        process = self._stack.enter_context(running(command, log))
        process.log = log
        return process

    def publish(self, url):
        clip = self._folder / "clip.flv"
        source = ["-f", "lavfi", "-i", "testsrc=s=64x48:r=10:d=2", "-pix_fmt", "yuv420p"]
        subprocess.run([*self._ffmpeg, *source, "-c:v", "libx264", "-g", "5", "-bf", "0", clip], check=True)
        self._run_ffmpeg("-re", "-stream_loop", "-1", "-i", clip, "-c", "copy", "-f", "flv", url)

    def watch(self, url, *options):
        """A viewer that gets pictures, or None if it is turned away."""
        source = ["-analyzeduration", "1", "-probesize", "32", "-fpsprobesize", "0", *options, "-i", url]
        viewer = self._run_ffmpeg(*source, "-c", "copy", "-flush_packets", "1", "-f", "framecrc", "-")
        wait_for(lambda: viewer.poll() is not None or self.frames(viewer))
        return viewer if self.frames(viewer) else None

    def frames(self, viewer):
        return viewer.log.read_text().count("\n0, ")

    def keeps_playing(self, viewer):
        """For three seconds of video more."""
        enough = self.frames(viewer) + 30
        wait_for(lambda: viewer.poll() is not None or self.frames(viewer) > enough)
        return viewer.poll() is None

    def _run_ffmpeg(self, *arguments):
        process = self.start(*self._ffmpeg, *arguments)
        self._stack.callback(process.kill)
        return process


@pytest.fixture
def studio(tmp_path):
    with ExitStack() as stack:
        yield Studio(stack, tmp_path)


def test_nginx_rtmp(gateway, studio, tmp_path):
    if not _RTMP_MODULE.exists():
        pytest.skip("libnginx-mod-rtmp is not installed")
    port = free_port()
    own_folders = "".join(
        f"{kind}_temp_path {tmp_path / kind};"
        for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    changes = {":1935": f":{port}", ":8935": f":{free_port()}", "timeout 30s": "timeout 1s"}
    changes |= {"http {": f"http {{ {own_folders}", "rtmp {": "rtmp { access_log off;"}
    config = configured("nginx-rtmp.conf", tmp_path, changes | gateway.address)
    settings = f"daemon off; pid {tmp_path}/nginx.pid; error_log stderr info;"
    studio.start(program("nginx"), "-e", "stderr", "-c", config, "-g", settings)
    wait_for(lambda: is_listening(port))
    studio.publish(url := f"rtmp://127.0.0.1:{port}/live/cam")

    first, second = studio.watch(url), studio.watch(f"{url}?call=done&clientid=1&model=other")
    assert [flow["model"] for flow in gateway.flows()] == ["stream"] * 2
    assert not studio.watch(f"{url}?call=publish", "-rtmp_pageurl", "x&call=connect")
    gateway.wait_for_renewal()
    second.kill()
    gateway.wait_for_flows(1)
    studio.watch(url).terminate()
    gateway.wait_for_flows(1)

    gateway.server.stop()
    assert not studio.watch(url)
    assert studio.keeps_playing(first)
    assert gateway.key not in gateway.logs()


def test_mediamtx(gateway, studio, tmp_path):
    rtsp, rtmp = free_port(), free_port()
    curl = configured("mediamtx.curl", tmp_path, gateway.address)
    changes = {":8554": f":{rtsp}", ":1935": f":{rtmp}", "sleep 55": "sleep 1"}
    config = configured(
        "mediamtx.yml", tmp_path, changes | gateway.address | {"/etc/mediamtx/mediamtx.curl": curl}
    )
    program("curl")
    server = studio.start(program("mediamtx"), config)
    wait_for(lambda: is_listening(rtmp))
    studio.publish(by_rtmp := f"rtmp://127.0.0.1:{rtmp}/cam")
    wait_for(lambda: "is publishing" in server.log.read_text())
    by_rtsp = (f"rtsp://me:pass@127.0.0.1:{rtsp}/cam?model=other&only=publish", "-rtsp_transport", "tcp")

    first, second = studio.watch(*by_rtsp), studio.watch(by_rtmp)
    assert [flow["model"] for flow in gateway.flows()] == ["stream"] * 2
    assert not studio.watch(*by_rtsp)
    gateway.wait_for_renewal()
    second.kill()
    gateway.wait_for_flows(1)
    studio.watch(*by_rtsp).terminate()
    gateway.wait_for_flows(1)
    assert not studio.watch(f"{by_rtmp}-that-nobody-publishes")
    gateway.wait_for_flows(1)

    gateway.server.stop()
    assert not studio.watch(*by_rtsp)
    assert studio.keeps_playing(first)
    assert gateway.key not in gateway.logs()
