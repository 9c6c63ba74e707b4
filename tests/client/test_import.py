import subprocess
import sys

SERVER_LIBRARIES = {
    "numpy",
    "scipy",
    "pywt",
    "numba",
    "sqlalchemy",
    "fastapi",
    "starlette",
    "pydantic_settings",
}
SHARED_PARTS = {"client", "schemas", "errors", "warnings", "units"}

FIRST_SCHEMAS = {"base", "fields", "vocabulary"}


def test_the_client_loads_nothing_of_the_server():
    program = "import sys; from burstgate.client import Client; Client('localhost'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    names = [name.split(".") for name in loaded.stdout.split()]
    assert {name[0] for name in names} & SERVER_LIBRARIES == set()
    assert {name[2] for name in names if name[:2] == ["burstgate", "schemas"] and name[2:]} == FIRST_SCHEMAS
    assert {name[1] for name in names if name[0] == "burstgate" and name[1:]} == SHARED_PARTS
