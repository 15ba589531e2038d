"""What all compiled code shares: the jit decorators, the arrays, loads, a schedule's value and the decoder."""
