// Boogie must report one error.
procedure Bad(x: int) { assert x > 0; }
