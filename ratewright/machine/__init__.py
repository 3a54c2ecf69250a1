"""What depends on the machine: its shells, folders, signals, proxies and processes. It is all quick to import."""
