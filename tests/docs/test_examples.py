"""The examples of the README and of each page in docs/ work. ``examples.py`` states the rules."""

import shutil
from pathlib import Path

import pytest

from tests.docs.examples import ExampleError, Reader, blocks_of
from tests.support.samples import start_server

ROOT = Path(__file__).parents[2]
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))
    if any(blocks_of(page.read_text()))
]

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not shutil.which("curl"), reason="the examples need curl")]


@pytest.fixture
def reader(tmp_path):
    server = start_server(tmp_path)
    yield Reader(server, tmp_path)
    server.stop()


@pytest.mark.timeout(900)
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_work(page, reader):
    reader.follow(page.read_text(), page)


def fenced(language, code):
    return f"Text.\n\n```{language}\n{code}\n```\n"


def test_the_pages_are_found():
    assert {"cli.md", "client.md"} <= {page.name for page in PAGES}


def test_a_broken_example_is_caught(reader):
    broken = {
        "status 1": fenced("sh", "false | cat\ntrue"),
        "GET /v1/models/none 404": fenced("sh", "curl -s localhost:8000/v1/models/none"),
        "ZeroDivisionError": fenced("python", "1 / 0"),
        "GET /v1/links/none 404": fenced(
            "python", "import httpx\nhttpx.get('http://localhost:8000/v1/links/none')"
        ),
        "fence it as text": fenced("sh", "echo https://elsewhere.invalid/"),
    }
    for symptom, text in broken.items():
        with pytest.raises(ExampleError, match=f"page:4 .*{symptom}"):
            reader.follow(text, "page")


def test_blocks_share_their_state_and_may_expect_an_error(reader):
    text = fenced("sh", "word=hello\ncurl -s localhost:8000/v1/models/none  # 404")
    text += fenced("python", "import os\nword = os.environ['word']")
    text += fenced("python", "open('word.txt', 'w').write(word)")
    with pytest.raises(ExampleError, match="status 7"):
        reader.follow(text + fenced("sh", 'test "$(cat word.txt)" = "$word"\nexit 7'), "page")


def test_only_commands_that_install_test_or_serve_are_left_out():
    left_out = "make run\npip install '.[plot]'\n"
    left_out += "KEY=$(cat a b) B='c d' \\\n  .venv/bin/burstgate serve \\\n  --port 1 &"
    kept = ["name=make", "burstgate size serve", "makefile=1 burstgate models"]
    (block,) = blocks_of(
        fenced("sh", "\n".join([*kept, left_out])) + fenced("text", "x") + fenced("sh", "make test")
    )
    assert block.code.strip().splitlines() == kept
