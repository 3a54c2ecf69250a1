"""The environment in which Prefect runs."""

import os
import re
from pathlib import Path
from urllib.parse import urlsplit

from ratewright.errors import InputError
from ratewright.machine.files import own_home

HOST = "127.0.0.1"

# Prefect reads these when it is imported, and hands them to its temporary server.
_PREFECT_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
}
_OF_ANOTHER = re.compile(r"DATABASE|PROFILE|API_URL|API_KEY|_PATH$")


def configure_prefect() -> None:
    """Call before Prefect is imported."""
    for name, value in _PREFECT_DEFAULTS.items():
        os.environ.setdefault(name, value)


def chosen_server() -> str | None:
    """Prefect would also obey a profile, a login to its cloud, or a file that happens to be in the current folder."""
    return os.environ.get("PREFECT_API_URL") or None


def keep_out_of_users_home() -> None:
    """For a process that is ours, before Prefect is imported. A chosen server may need the user's own credentials."""
    if not chosen_server():
        os.environ.setdefault("PREFECT_HOME", str(own_home()))


def server_home() -> Path:
    """That of our servers. Each start migrates the database there, so no other Prefect may share it."""
    base = Path(os.environ.get("PREFECT_HOME") or own_home()).expanduser().absolute()
    try:
        for folder in (base, base / "ratewright-prefect"):
            folder.mkdir(0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{base} cannot hold Prefect's records ({error.strerror}). Set RATEWRIGHT_HOME to a folder that you can "
            "write, or use --direct."
        ) from None
    return folder


def server_environment(credential: str) -> dict[str, str | None]:
    """For a server that starts in its home. None removes a variable that was meant for the user's other Prefect."""
    foreign = [name for name in os.environ if name.startswith("PREFECT_") and _OF_ANOTHER.search(name)]
    own = {"PREFECT_SERVER_API_AUTH_STRING": credential, "PREFECT_API_AUTH_STRING": credential}
    return dict.fromkeys(foreign) | own | {"PREFECT_HOME": str(server_home())}


def without_password(url: str) -> str:
    return re.sub(r"(?<=//)[^/]*@", "", url)


def bypass_proxy(url: str) -> None:
    """A proxy cannot reach a server on this machine. For any other server, nothing changes."""
    from urllib.request import getproxies

    host, proxies = urlsplit(url).hostname, getproxies()
    if host not in (HOST, "localhost", "::1") or not proxies.keys() - {"no"}:
        return
    # Windows's own settings are read only while the environment has none, so they are carried over.
    for scheme, address in proxies.items():
        os.environ.setdefault(f"{scheme}_proxy", address)
    exempt = [name.strip() for name in proxies.get("no", "").split(",") if name.strip()]
    if "*" not in exempt:
        os.environ["no_proxy"] = os.environ["NO_PROXY"] = ",".join(dict.fromkeys([*exempt, str(host)]))
