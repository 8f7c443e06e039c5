"""The account of a decoding: what was good, and what was lost."""

from dataclasses import dataclass, field

from navmsg.errors import count


@dataclass
class DecodeCounts:
    """What became of the input."""

    sets: int = 0
    repeated_sets: int = 0
    """Equal to an earlier one but for fields that change with every frame, and left out."""
    frames: int = 0
    inverted_frames: int = 0
    """Of the good frames, those with every bit flipped."""
    other_frames: int = 0
    """Of the good frames, those of types that the spec only passes through."""
    rejected_frames: int = 0
    """Failed a check, had an unknown type or were cut off."""
    unused_frames: int = 0
    """Good, but never part of a complete set of one issue of data."""
    skipped_bits: int = 0
    """Outside good frames or a container's packets, the last byte's padding apart."""
    skipped_stretches: int = 0
    """Runs of such bits. A frame whose sync word is damaged shows only here."""
    passed_over: dict[str, int] = field(default_factory=dict)
    """Records and frames of signals that are not decoded, by what they are."""
    unconfirmed_sets: int = 0
    """Held back because no second copy came."""
    implausible_sets: int = 0
    """Held back because they failed a plausibility check."""
    doubtful_sets: int = 0
    """Delivered, though they failed such a check and no CRC vouches for them."""

    def pass_over(self, what: str) -> None:
        self.passed_over[what] = self.passed_over.get(what, 0) + 1

    def skip(self, bits: int) -> None:
        self.skipped_bits += bits
        if bits > 0:
            self.skipped_stretches += 1

    def describe_losses(self) -> str:
        places = count(self.skipped_stretches, "place")
        others = ", ".join(f"{number} {what}" for what, number in self.passed_over.items())
        unconfirmed = count(self.unconfirmed_sets, "set")
        implausible = count(self.implausible_sets, "implausible set")
        doubtful = count(self.doubtful_sets, "implausible set")
        losses = {
            f"{count(self.rejected_frames, 'frame')} rejected": self.rejected_frames,
            f"{count(self.unused_frames, 'good frame')} in no complete set": self.unused_frames,
            f"{self.skipped_bits} bits skipped in {places}": self.skipped_bits,
            f"{unconfirmed} held back for want of a second copy": self.unconfirmed_sets,
            f"{implausible} held back": self.implausible_sets,
            f"{doubtful} kept": self.doubtful_sets,
            f"not decoded: {others}": others,
        }
        return ", ".join(text for text, is_shown in losses.items() if is_shown)


@dataclass
class SymbolCounts(DecodeCounts):
    """What became of a stream of symbols. The other counts are of the bits decoded from it."""

    symbols: int = 0
    blocks: int = 0
    """Decoded, well or not. A continuous code has none."""
    damaged_blocks: int = 0
    """Of the blocks, those that are part of no good frame."""

    def describe_losses(self) -> str:
        damaged = f"{count(self.damaged_blocks, 'block')} damaged" if self.damaged_blocks else ""
        return ", ".join(filter(None, [damaged, super().describe_losses()]))
