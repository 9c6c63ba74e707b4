"""Drive a link with calls that arrive and leave at random, as a call controller would.

Time is simulated, in units of a mean call, so the run takes seconds. Each call still has a lease, which frees
the link if this program dies.
"""

import argparse
import heapq
import random

from burstgate.client import Client, RefusedError

LINK, MODEL = "example-trunk", "example-call"


def set_up(client: Client) -> int:
    """Store a G.711 call and a link, and tell how many calls the link takes."""
    client.put_model(MODEL, profile="g711")
    client.put_link(LINK, capacity="2Mbps", buffer="20ms", target=1e-3)
    return client.headroom(LINK, MODEL).flows


def offer(client: Client, calls: int, erlangs: float, draw: random.Random) -> tuple[int, int]:
    """Offer calls, and tell how many were blocked and the most that were up at once."""
    now, blocked, peak = 0.0, 0, 0
    up: list[tuple[float, str]] = []
    for number in range(calls):
        now += draw.expovariate(erlangs)
        while up and up[0][0] <= now:
            client.release(LINK, heapq.heappop(up)[1])
        try:
            grant = client.admit(LINK, f"call-{number}", MODEL, ttl="5min")
        except RefusedError as refusal:
            if not blocked:
                print(f"First refusal: {refusal.detail}")
            blocked += 1
        else:
            heapq.heappush(up, (now + draw.expovariate(1), grant.id))
            peak = max(peak, grant.flow_count)
    for _, call in up:
        client.release(LINK, call)
    return blocked, peak


def erlang_loss(lines: int, erlangs: float) -> float:
    """The share of Poisson calls that find all lines busy."""
    loss = 1.0
    for line in range(1, lines + 1):
        loss = erlangs * loss / (line + erlangs * loss)
    return loss


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--url", default="http://localhost:8000")
    parser.add_argument("--calls", type=int, default=1000)
    parser.add_argument(
        "--erlangs", type=float, default=25, help="the mean number of calls that want to be up"
    )
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with Client(options.url) as client:
        lines = set_up(client)
        print(f"The link has room for {lines} calls.")
        blocked, peak = offer(client, options.calls, options.erlangs, random.Random(options.seed))
    print(f"At most {peak} calls were up at once.")
    expected = erlang_loss(lines, options.erlangs)
    print(f"Blocked {blocked / options.calls:.1%}; Erlang's formula gives {expected:.1%}.")


if __name__ == "__main__":
    main()
