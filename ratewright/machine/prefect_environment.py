"""The environment in which Prefect runs."""

import os
from urllib.parse import urlsplit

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


def configure_prefect() -> None:
    """Call before Prefect is imported."""
    for name, value in _PREFECT_DEFAULTS.items():
        os.environ.setdefault(name, value)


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
