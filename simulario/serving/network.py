"""Which address students should open."""

import ipaddress
import os
from urllib.parse import urlsplit

import ifaddr

PUBLIC_URL = "SIMULARIO_PUBLIC_URL"
_VIRTUAL = (
    "docker",
    "br-",
    "veth",
    "virbr",
    "vmnet",
    "vbox",
    "virtual",
    "vmware",
    "bridge",
    "tun",
    "utun",
    "tap",
    "wg",
)


def local_addresses() -> list[str]:
    """This computer's IPv4 addresses on its networks, the likeliest first. No packet is sent to find them."""
    found = []
    for adapter in ifaddr.get_adapters():
        is_virtual = any(word in adapter.nice_name.lower() for word in _VIRTUAL)
        for address in (ipaddress.ip_address(ip.ip) for ip in adapter.ips if isinstance(ip.ip, str)):
            if not address.is_loopback:
                found.append((address.is_link_local, is_virtual, not address.is_private, str(address)))
    return [entry[-1] for entry in sorted(found)]


def is_local(url: str) -> bool:
    """Whether the address means "this computer" to whoever opens it."""
    host = urlsplit(url).hostname or "localhost"
    return host in ("localhost", "::1", "0.0.0.0") or host.startswith("127.")


def shared_url(page_url: str) -> str:
    """The address of the page at `page_url`, as other computers reach it if that is known."""
    public = os.environ.get(PUBLIC_URL)
    if not public or not is_local(page_url):
        return page_url
    return f"{public.rstrip('/')}/{page_url.rpartition('/')[2]}"
