"""Writes bins to a CSV file as they come, so that it can be read at any time and outlives a crash."""

from pathlib import Path

from burstgate.watch.bins import Block


class TraceFile:
    """A row holds a bin's start in Unix seconds, its bytes, and its packets if the source counts them."""

    def __init__(self, path: Path, with_packets: bool) -> None:
        self._with_packets = with_packets
        self._file = path.open("w", encoding="ascii")
        self._file.write("time,bytes,packets\n" if with_packets else "time,bytes\n")

    def write(self, block: Block) -> None:
        width = block.bin_seconds
        digits = next((digits for digits in (0, 3) if round(width, digits) == width), 6)
        for number, (amount, packets) in enumerate(zip(block.bytes, block.packets, strict=True), block.first):
            row = f"{number * width:.{digits}f},{amount}"
            self._file.write(f"{row},{packets}\n" if self._with_packets else f"{row}\n")
        self._file.flush()

    def close(self) -> None:
        self._file.close()
