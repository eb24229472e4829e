// Dafny must report one error.
method Wrong(s: seq<int>) returns (y: int) requires |s| > 0 ensures y >= 0 { y := s[0]; }
