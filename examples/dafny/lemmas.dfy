// Nonlinear lemmas without hints. Dafny verifies the first five with polyqent-smt as its solver.

lemma SumOfSquaresIsWhole(n: int)
  ensures (n * (n + 1) * (2 * n + 1)) % 6 == 0
{}

lemma RemainderOfProduct(x: int, y: int, m: int)
  requires m > 0
  ensures ((x % m) * (y % m)) % m == (x * y) % m
{}

lemma RemainderOfRemainder(x: int, a: int, b: int)
  requires a > 0 && b > 0
  ensures (x % (a * b)) % a == x % a
{}

lemma RemainderByDigits(x: int, y: int, z: int)
  requires x >= 0 && y > 0 && z > 0
  ensures x % (y * z) == y * ((x / y) % z) + x % y
{}

lemma RemainderOfDifference(x: int, y: int, m: int)
  requires m > 0
  ensures (x % m - y % m) % m == (x - y) % m
{}

// This one is false, for example for n = 1.
lemma TwoNeighboursHaveFour(n: int)
  ensures (n * (n + 1)) % 4 == 0
{}
