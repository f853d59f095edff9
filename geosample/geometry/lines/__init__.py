"""Lines as they are drawn: with gaps, in pieces, crossing and overlapping."""
