/-! ## Rules for the proof

Lean checks these like the rest, and the statement of the theorem uses none of them. -/

namespace Certificate
open CommRing (Expr Context)
noncomputable section

/-- A polynomial expression with whole coefficients, over a denominator. -/
inductive Term where
  | leaf (numerator : Expr) (denominator : Nat)
  | neg (a : Term)
  | add (a b : Term)
  | mul (a b : Term)

/-- A natural number that needs no instance. -/
scoped macro:max "#" n:num : term => `(nat_lit $n)

/-- Summands with a plus or a minus. Four digits stand for a factor, so `10003` is `x_0 * x_2`. -/
inductive Sum where
  | nil
  | p (coefficient : Nat) (factors : Nat) (rest : Sum)
  | m (coefficient : Nat) (factors : Nat) (rest : Sum)

def monomial (factors : Nat) : Expr :=
  factors.rec (motive := fun _ => Nat → Expr) (fun _ => .natCast 1) (fun _ rest code =>
    (Nat.beq code 0).rec (.mul (.var (Nat.sub (Nat.mod code 10000) 1)) (rest (Nat.div code 10000)))
      (.natCast 1)) factors

def Sum.expr (s : Sum) : Expr :=
  s.rec (.num 0) (fun c xs _ rest => .add (.mul (.natCast c) (monomial xs)) rest)
    (fun c xs _ rest => .add (.mul (.neg (.natCast c)) (monomial xs)) rest)

def poly (denominator : Nat) (s : Sum) : Term := .leaf s.expr denominator
def number (n : Int) (d : Nat) : Term := .leaf (.num n) d
def Term.sub (a b : Term) : Term := a.add b.neg
def Term.pow (a : Term) (n : Nat) : Term := n.rec (number 1 1) fun _ power => power.mul a

def Term.den (t : Term) : Nat :=
  t.rec (fun _ d => d) (fun _ d => d) (fun _ _ c d => Nat.mul c (Nat.div d (Nat.gcd c d)))
    (fun _ _ c d => Nat.mul c d)

def Term.num (t : Term) : Expr :=
  t.rec (fun e _ => e) (fun _ e => .neg e)
    (fun a b e f => .add (.mul (.natCast (Nat.div b.den (Nat.gcd a.den b.den))) e)
      (.mul (.natCast (Nat.div a.den (Nat.gcd a.den b.den))) f))
    (fun _ _ e f => .mul e f)

/-- A polynomial in Horner's form, from some variable `x` on. It is `low + x * high`, where `low` has only
later variables. A number is `plus - minus`, since the kernel is fast on natural numbers alone. -/
inductive Horner where
  | zero
  | const (plus minus : Nat)
  | node (low high : Horner)

namespace Horner
def addConst (a b : Nat) (q : Horner) : Horner :=
  q.rec (const a b) (fun c d => const (Nat.add a c) (Nat.add b d)) fun _ high low _ => node low high

def add (p : Horner) : Horner → Horner :=
  p.rec (fun q => q) addConst fun low high addLow addHigh q =>
    q.rec (node low high) (fun c d => node (addLow (const c d)) high)
      fun c d _ _ => node (addLow c) (addHigh d)

def scale (a b : Nat) (q : Horner) : Horner :=
  q.rec zero (fun c d => const (Nat.add (Nat.mul a c) (Nat.mul b d)) (Nat.add (Nat.mul a d) (Nat.mul b c)))
    fun _ _ low high => node low high

/-- Applies `f` to the coefficient of each power of the first variable. -/
def map (f : Horner → Horner) (q : Horner) : Horner :=
  q.rec zero (fun c d => node (f (const c d)) zero) fun low _ _ high => node (f low) high

def mul (p : Horner) : Horner → Horner :=
  p.rec (fun _ => zero) (fun a b => (Nat.beq a (Nat.succ b)).rec (scale a b) fun q => q)
    fun _ _ mulLow mulHigh q => add (map mulLow q) (node zero (mulHigh q))

def var (i : Nat) : Horner := i.rec (node zero (const 1 0)) fun _ p => node p zero
def int (k : Int) : Horner := k.rec (const · 0) fun n => const 0 (Nat.succ n)

def vanishes (p : Horner) : Bool := p.rec true Nat.beq fun _ _ low high => low.rec false high
end Horner

def expand (e : Expr) : Horner :=
  e.rec .int (.const · 0) .int .var (fun _ p => p.scale 0 1) (fun _ _ => .add)
    (fun _ _ p q => p.add (q.scale 0 1)) (fun _ _ => .mul)
    fun _ n p => n.rec (.const 1 0) fun _ power => power.mul p

/-- Whether two terms expand to the same polynomial. -/
def same (a b : Term) : Bool := Nat.blt 0 (a.sub b).den && (expand (a.sub b).num).vanishes

inductive Sign where | zero | pos | nonneg | any

def Sign.add : Sign → Sign → Sign
  | .zero, s | s, .zero => s
  | .any, _ | _, .any => .any
  | .nonneg, .nonneg => .nonneg
  | _, _ => .pos

def Sign.mul : Sign → Sign → Sign
  | .zero, _ | _, .zero => .zero
  | .any, _ | _, .any => .any
  | .pos, .pos => .pos
  | _, _ => .nonneg

def Sign.implies : Sign → Sign → Bool
  | .zero, .zero | .pos, .pos | .zero, .nonneg | .pos, .nonneg | .nonneg, .nonneg => true
  | _, _ => false

/-- A sum of squares, each with a weight `n / d`. -/
inductive Squares where
  | nil
  | s (n d : Nat) (base : Term) (rest : Squares)

def Squares.term (s : Squares) : Term :=
  s.rec (number 0 1) fun n d base _ rest => ((number (.ofNat n) d).mul (base.mul base)).add rest

def context {α : Type} (i : Nat) (x : α) : List α → Lean.RArray α
  | [] => .leaf x
  | y :: rest => .branch (i + 1) (.leaf x) (context (i + 1) y rest)

variable {R : Type} [Field R]

def Term.value (ρ : Context R) : Term → R
  | .leaf e d => e.denote ρ / (d : R)
  | .neg a => -a.value ρ
  | .add a b => a.value ρ + b.value ρ
  | .mul a b => a.value ρ * b.value ρ

namespace Horner
def value (ρ : Context R) (i : Nat) : Horner → R
  | zero => 0
  | const a b => (a : R) - (b : R)
  | node low high => low.value ρ (i + 1) + ρ.get i * high.value ρ i

attribute [local simp] value Semiring.natCast_add Semiring.natCast_mul Semiring.natCast_zero
  Semiring.natCast_one
variable (ρ : Context R)

theorem value_add (p q : Horner) (i) : (p.add q).value ρ i = p.value ρ i + q.value ρ i := by
  induction p generalizing q i with
  | zero => exact (AddCommMonoid.zero_add _).symm
  | const a b =>
    induction q generalizing i with
    | zero => exact (Semiring.add_zero _).symm
    | const c d => show ((a + c : Nat) : R) - (b + d : Nat) = _; simp; grobner
    | node c d ih => show ((const a b).add c).value ρ _ + _ = _; rw [ih]; exact Semiring.add_assoc ..
  | node a b low high =>
    cases q with
    | zero => exact (Semiring.add_zero _).symm
    | const c d => show (a.add _).value ρ _ + _ = _; simp [low]; grobner
    | node c d => show (a.add c).value ρ _ + _ * (b.add d).value ρ _ = _; simp [low, high]; grobner

theorem value_scale (a b) (q : Horner) (i) : (q.scale a b).value ρ i = (a - b) * q.value ρ i := by
  induction q generalizing i with
  | zero => exact (Semiring.mul_zero _).symm
  | const c d => show ((a * c + b * d : Nat) : R) - (a * d + b * c : Nat) = _; simp; grobner
  | node c d low high =>
    show (c.scale a b).value ρ _ + _ * (d.scale a b).value ρ _ = _; simp [low, high]; grobner

theorem value_map {f : Horner → Horner} {x i} (h : ∀ q, (f q).value ρ (i + 1) = x * q.value ρ (i + 1))
    (q : Horner) : (q.map f).value ρ i = x * q.value ρ i := by
  induction q with
  | zero => exact (Semiring.mul_zero _).symm
  | const c d =>
    show (f _).value ρ _ + _ * 0 = _; rw [h, Semiring.mul_zero]; exact Semiring.add_zero _
  | node c d _ high =>
    show (f c).value ρ _ + _ * (d.map f).value ρ _ = _
    rw [h, high, value, Semiring.left_distrib, CommSemiring.mul_left_comm]

theorem value_mul (p q : Horner) (i) : (p.mul q).value ρ i = p.value ρ i * q.value ρ i := by
  induction p generalizing q i with
  | zero => exact (Semiring.zero_mul _).symm
  | const a b =>
    show value ρ i ((Nat.beq a (b + 1)).rec (motive := fun _ => Horner → Horner) (scale a b) (·) q) = _
    cases h : Nat.beq a (b + 1)
    · exact value_scale ..
    · simp [Nat.eq_of_beq_eq_true h]; grobner
  | node a b low high =>
    show ((q.map a.mul).add (node zero (b.mul q))).value ρ i = _
    rw [value_add, value_map ρ (low · _), value, value, value, high, AddCommMonoid.zero_add,
      Semiring.right_distrib, Semiring.mul_assoc]

theorem value_var (j i) : (var j).value ρ i = ρ.get (i + j) := by
  induction j generalizing i with
  | zero => show (node zero (const 1 0)).value ρ i = _; simp; grobner
  | succ j ih =>
    show (var j).value ρ _ + _ * 0 = _
    rw [ih, Semiring.mul_zero, Semiring.add_zero, Nat.add_right_comm]; rfl

theorem value_int (k i) : (int k).value ρ i = k := by
  cases k with
  | ofNat n => show (const n 0).value ρ i = (n : Int); simp [Ring.intCast_natCast]; grobner
  | negSucc n =>
    show (const 0 (n + 1)).value ρ i = (-(n + 1 : Nat) : Int)
    rw [Ring.intCast_neg, Ring.intCast_natCast, value, Semiring.natCast_zero, Ring.sub_eq_add_neg,
      AddCommMonoid.zero_add]

theorem value_vanishes {p : Horner} (h : p.vanishes) (i) : p.value ρ i = 0 := by
  induction p generalizing i with
  | zero => rfl
  | const a b => exact Nat.eq_of_beq_eq_true h ▸ AddCommGroup.sub_self _
  | node a b low high =>
    have h : a.vanishes.rec false b.vanishes = true := h
    cases first : a.vanishes <;> rw [first] at h
    · contradiction
    · rw [value, low first, high h, Semiring.mul_zero, Semiring.add_zero]

theorem value_expand (e : Expr) : (expand e).value ρ 0 = e.denote ρ := by
  have minus (p : Horner) : (p.scale 0 1).value ρ 0 = -p.value ρ 0 := by simp [value_scale]; grobner
  induction e with
  | num k => exact (value_int ..).trans (CommRing.denoteInt_eq k).symm
  | natCast n => exact (value_int ρ n 0).trans (Ring.intCast_natCast n)
  | intCast k => exact value_int ..
  | var i => exact (value_var ..).trans (congrArg _ (Nat.zero_add i))
  | neg a p => exact (minus _).trans (congrArg _ p)
  | add a b p q => exact (value_add ..).trans (congr (congrArg _ p) q)
  | sub a b p q =>
    show ((expand a).add ((expand b).scale 0 1)).value ρ 0 = a.denote ρ - b.denote ρ
    rw [value_add, minus, p, q, Ring.sub_eq_add_neg]
  | mul a b p q => exact (value_mul ..).trans (congr (congrArg _ p) q)
  | pow a n p =>
    show _ = a.denote ρ ^ n
    induction n with
    | zero => exact (value_int ρ 1 0).trans (Ring.intCast_one.trans (Semiring.pow_zero _).symm)
    | succ n ih => exact (value_mul ..).trans ((congr (congrArg _ ih) p).trans (Semiring.pow_succ ..).symm)
end Horner

theorem value_number (ρ : Context R) (n d) : (number n d).value ρ = (n : R) / (d : R) :=
  congrArg (· / (d : R)) (CommRing.denoteInt_eq n)

theorem div_one (x : R) : x / ((1 : Nat) : R) = x := by
  rw [Semiring.natCast_one, Field.div_eq_mul_inv, Field.inv_one, Semiring.mul_one]

theorem value_whole (ρ : Context R) (n) : (number n 1).value ρ = (n : R) := by
  rw [value_number, div_one]

/-- The number `x` is the value of the term `t`. -/
structure Is (ρ : Context R) (x : R) (t : Term) : Prop where eq : x = t.value ρ
/-- The same for an integer. -/
structure IsInt (ρ : Context R) (x : Int) (t : Term) : Prop where eq : (x : R) = t.value ρ

section
variable {ρ : Context R} {a b : Term}

theorem Is.var (ρ : Context R) (i : Nat) (x : R) (h : x = ρ.get i) : Is ρ x (.leaf (.var i) 1) :=
  ⟨h.trans (div_one _).symm⟩
theorem Is.num (ρ : Context R) (n : Nat) : Is ρ (OfNat.ofNat n) (number (.ofNat n) 1) :=
  ⟨by rw [value_whole]; exact (Ring.intCast_ofNat n).symm⟩
theorem Is.frac (ρ : Context R) (n d : Nat) : Is ρ (OfNat.ofNat n / OfNat.ofNat d) (number (.ofNat n) d) :=
  ⟨by rw [value_number, ← Semiring.ofNat_eq_natCast, ← Ring.intCast_ofNat n]; rfl⟩
theorem Is.neg {x} (p : Is ρ x a) : Is ρ (-x) a.neg := ⟨congrArg _ p.eq⟩
theorem Is.add {x y} (p : Is ρ x a) (q : Is ρ y b) : Is ρ (x + y) (a.add b) :=
  ⟨by rw [p.eq, q.eq]; rfl⟩
theorem Is.sub {x y} (p : Is ρ x a) (q : Is ρ y b) : Is ρ (x - y) (a.sub b) :=
  Ring.sub_eq_add_neg x y ▸ p.add q.neg
theorem Is.mul {x y} (p : Is ρ x a) (q : Is ρ y b) : Is ρ (x * y) (a.mul b) :=
  ⟨by rw [p.eq, q.eq]; rfl⟩
theorem Is.pow {x} (n : Nat) (p : Is ρ x a) : Is ρ (x ^ n) (a.pow n) := by
  induction n with
  | zero => rw [Semiring.pow_zero]; exact .num ρ 1
  | succ n ih => rw [Semiring.pow_succ]; exact ih.mul p
theorem Is.via {x y} (h : x = y) (p : Is ρ y a) : Is ρ x a := h ▸ p
theorem Is.cast {x : Int} (p : IsInt ρ x a) : Is ρ (x : R) a := ⟨p.eq⟩

theorem IsInt.var (ρ : Context R) (i : Nat) (x : Int) (h : (x : R) = ρ.get i) : IsInt ρ x (.leaf (.var i) 1) :=
  ⟨(Is.var ρ i _ h).eq⟩
theorem IsInt.num (ρ : Context R) (n : Nat) : IsInt ρ (OfNat.ofNat n) (number (.ofNat n) 1) :=
  ⟨(value_whole ρ _).symm⟩
theorem IsInt.neg {x} (p : IsInt ρ x a) : IsInt ρ (-x) a.neg :=
  ⟨(Ring.intCast_neg x).trans (Is.cast p).neg.eq⟩
theorem IsInt.add {x y} (p : IsInt ρ x a) (q : IsInt ρ y b) : IsInt ρ (x + y) (a.add b) :=
  ⟨(Ring.intCast_add x y).trans ((Is.cast p).add (.cast q)).eq⟩
theorem IsInt.sub {x y} (p : IsInt ρ x a) (q : IsInt ρ y b) : IsInt ρ (x - y) (a.sub b) :=
  p.add q.neg
theorem IsInt.mul {x y} (p : IsInt ρ x a) (q : IsInt ρ y b) : IsInt ρ (x * y) (a.mul b) :=
  ⟨(Ring.intCast_mul x y).trans ((Is.cast p).mul (.cast q)).eq⟩
theorem IsInt.pow {x} (n : Nat) (p : IsInt ρ x a) : IsInt ρ (x ^ n) (a.pow n) :=
  ⟨(Ring.intCast_pow x n).trans ((Is.cast p).pow n).eq⟩
theorem IsInt.via {x y} (h : x = y) (p : IsInt ρ y a) : IsInt ρ x a := h ▸ p
end

variable [LE R] [LT R] [LawfulOrderLT R] [IsLinearOrder R] [OrderedRing R]

theorem clear (ρ : Context R) (t : Term) (h : t.den ≠ 0) : t.num.denote ρ = t.den * t.value ρ := by
  induction t with
  | leaf e d =>
    have : (d : R) ≠ 0 := (Preorder.ne_of_lt (OrderedRing.pos_natCast_of_pos d (Nat.pos_of_ne_zero h))).symm
    show e.denote ρ = d * (e.denote ρ / d)
    rw [Field.div_eq_mul_inv, CommSemiring.mul_left_comm, Field.mul_inv_cancel this, Semiring.mul_one]
  | neg a ih => exact (congrArg Neg.neg (ih h)).trans (Ring.mul_neg _ _).symm
  | add a b p q =>
    have ⟨ha, hb⟩ := Nat.mul_ne_zero_iff.mp h
    have hb : b.den ≠ 0 := fun zero => hb (show b.den / _ = 0 by rw [zero, Nat.zero_div])
    have swap : a.den / a.den.gcd b.den * b.den = a.den * (b.den / a.den.gcd b.den) := by
      rw [← Nat.mul_div_assoc _ (Nat.gcd_dvd_right ..), Nat.div_mul_right_comm (Nat.gcd_dvd_left ..)]
    show ((b.den / a.den.gcd b.den : Nat) : R) * a.num.denote ρ
      + ((a.den / a.den.gcd b.den : Nat) : R) * b.num.denote ρ
      = ((a.den * (b.den / a.den.gcd b.den) : Nat) : R) * (a.value ρ + b.value ρ)
    rw [p ha, q hb, ← Semiring.mul_assoc, ← Semiring.mul_assoc, ← Semiring.natCast_mul,
      ← Semiring.natCast_mul, swap, Nat.mul_comm, Semiring.left_distrib]
  | mul a b p q =>
    have ⟨ha, hb⟩ := Nat.mul_ne_zero_iff.mp h
    show a.num.denote ρ * b.num.denote ρ = ((a.den * b.den : Nat) : R) * (a.value ρ * b.value ρ)
    rw [p ha, q hb, Semiring.natCast_mul, Semiring.mul_assoc, Semiring.mul_assoc,
      CommSemiring.mul_left_comm (a.value ρ)]

theorem value_eq (ρ : Context R) {a b : Term} (h : same a b) : a.value ρ = b.value ρ := by
  simp only [same, Bool.and_eq_true, Nat.blt_eq] at h
  have zero := clear ρ _ (Nat.ne_of_gt h.1)
  rw [← Horner.value_expand, Horner.value_vanishes ρ h.2] at zero
  have zero := Field.of_mul_eq_zero zero.symm
  have zero := zero.resolve_left (Preorder.ne_of_lt (OrderedRing.pos_natCast_of_pos _ h.1)).symm
  exact AddCommGroup.sub_eq_zero_iff.mp ((Ring.sub_eq_add_neg _ _).trans zero)

def Sign.Of (x : R) : Sign → Prop
  | .zero => x = 0
  | .pos => 0 < x
  | .nonneg => 0 ≤ x
  | .any => True

/-- The term `t` has the sign `s`. -/
structure Has (ρ : Context R) (s : Sign) (t : Term) : Prop where sign : s.Of (t.value ρ)

section
variable {ρ : Context R} {a b : Term} {s t : Sign}

theorem Has.add (p : Has ρ s a) (q : Has ρ t b) : Has ρ (s.add t) (a.add b) := by
  have p := p.sign; have q := q.sign
  refine ⟨show Sign.Of (a.value ρ + b.value ρ) _ from ?_⟩
  cases s <;> cases t <;> simp only [Sign.add, Sign.Of] at * <;> grind only
theorem Has.mul (p : Has ρ s a) (q : Has ρ t b) : Has ρ (s.mul t) (a.mul b) := by
  have p := p.sign; have q := q.sign
  refine ⟨show Sign.Of (a.value ρ * b.value ρ) _ from ?_⟩
  cases s <;> cases t <;> simp only [Sign.mul, Sign.Of] at * <;>
    simp [p, q, Semiring.zero_mul, Semiring.mul_zero, OrderedRing.mul_pos, OrderedRing.mul_nonneg,
      Preorder.le_of_lt]
theorem Has.free (ρ : Context R) (a : Term) : Has ρ .any a := ⟨trivial⟩
theorem Has.weight (ρ : Context R) (n d : Nat) (h : (Nat.blt 0 n && Nat.blt 0 d) = true) :
    Has ρ .pos (number (.ofNat n) d) := by
  simp only [Bool.and_eq_true, Nat.blt_eq] at h
  refine ⟨show 0 < _ from ?_⟩
  rw [value_number, Field.div_eq_mul_inv]
  exact OrderedRing.mul_pos (OrderedRing.pos_intCast_of_pos _ (Int.natCast_pos.mpr h.1))
    (Field.IsOrdered.inv_pos_iff.mpr (OrderedRing.pos_natCast_of_pos _ h.2))
theorem Has.nothing (ρ : Context R) : Has ρ .zero (number 0 1) := ⟨(value_whole ρ 0).trans Ring.intCast_zero⟩
theorem Has.squares (ρ : Context R) (all : Squares) : Has ρ .nonneg all.term := by
  induction all with
  | nil => exact ⟨show 0 ≤ _ from (Has.nothing ρ).sign ▸ le_refl _⟩
  | s n d base rest ih =>
    have weight : Has ρ .nonneg (number (.ofNat n) d) := ⟨show 0 ≤ _ by
      rw [value_number, Field.div_eq_mul_inv]
      exact OrderedRing.mul_nonneg (OrderedRing.nonneg_intCast_of_nonneg _ (Int.natCast_nonneg n))
        (Field.IsOrdered.inv_nonneg_iff.mpr OrderedRing.natCast_nonneg)⟩
    have square : Has ρ .nonneg (base.mul base) :=
      ⟨show 0 ≤ _ * _ from Semiring.pow_two (base.value ρ) ▸ OrderedRing.sq_nonneg⟩
    exact (weight.mul square).add ih

/-- The sign carries over to another spelling of the same polynomial. -/
theorem Has.thus (p : Has ρ s a) (h : s.implies t && same a b) : Has ρ t b := by
  rw [Bool.and_eq_true] at h
  have p := value_eq ρ h.2 ▸ p.sign
  have h := h.1
  constructor
  cases s <;> cases t <;> simp [Sign.implies] at h <;> simp only [Sign.Of] at * <;> grind only
theorem Has.absurd (p : Has ρ s a) (h : s.implies .pos && same a (number 0 1)) : False :=
  Preorder.ne_of_lt (p.thus h).sign (Has.nothing ρ).sign.symm
theorem Has.cancel (q : Has ρ .pos b) (p : Has ρ s (a.mul b)) : Has ρ s a := by
  have p : s.Of (a.value ρ * b.value ρ) := p.sign
  have q : 0 < b.value ρ := q.sign
  constructor
  cases s
  · exact (Field.of_mul_eq_zero p).resolve_right (Preorder.ne_of_lt q).symm
  · exact (Field.IsOrdered.mul_lt_mul_iff_of_pos_right q).mp (by rwa [Semiring.zero_mul])
  · exact (Field.IsOrdered.mul_le_mul_iff_of_pos_right q).mp (by rwa [Semiring.zero_mul])
  · trivial

theorem signs (ρ : Context R) (a : Term) : Has ρ .zero a ∨ Has ρ .pos a.neg ∨ Has ρ .pos a := by
  have : a.value ρ = 0 ∨ 0 < -a.value ρ ∨ 0 < a.value ρ := by grind only
  exact this.imp (⟨·⟩) (.imp (⟨·⟩) (⟨·⟩))
theorem weakOrNot (ρ : Context R) (a : Term) : Has ρ .nonneg a ∨ Has ρ .pos a.neg := by
  have : 0 ≤ a.value ρ ∨ 0 < -a.value ρ := by grind only
  exact this.imp (⟨·⟩) (⟨·⟩)
theorem strictOrNot (ρ : Context R) (a : Term) : Has ρ .pos a ∨ Has ρ .nonneg a.neg := by
  have : 0 < a.value ρ ∨ 0 ≤ -a.value ρ := by grind only
  exact this.imp (⟨·⟩) (⟨·⟩)
theorem Has.antisymm (p : Has ρ .nonneg a) (q : Has ρ .nonneg b) (h : same b a.neg) :
    Has ρ .zero a := by
  have p : 0 ≤ a.value ρ := p.sign
  have q : 0 ≤ -a.value ρ := (value_eq ρ h ▸ q.sign : Sign.Of (a.neg.value ρ) .nonneg)
  exact ⟨show _ = _ by grind only⟩

theorem Is.le {x y} (h : x ≤ y) (p : Is ρ x a) (q : Is ρ y b) : Has ρ .nonneg (b.sub a) :=
  ⟨(q.sub p).eq ▸ OrderedAdd.sub_nonneg_iff.mpr h⟩
theorem Is.lt {x y} (h : x < y) (p : Is ρ x a) (q : Is ρ y b) : Has ρ .pos (b.sub a) :=
  ⟨(q.sub p).eq ▸ OrderedAdd.sub_pos_iff.mpr h⟩
theorem Is.equal {x y} (h : x = y) (p : Is ρ x a) (q : Is ρ y b) : Has ρ .zero (b.sub a) :=
  ⟨(q.sub p).eq ▸ AddCommGroup.sub_eq_zero_iff.mpr h.symm⟩
theorem Is.ofNotLe {x y : R} (h : ¬x ≤ y) : y < x := by grind only
theorem Is.ofNotLt {x y : R} (h : ¬x < y) : y ≤ x := by grind only
theorem Is.ofNe {x y : R} (h : ¬x = y) : x < y ∨ y < x := by grind only
theorem Is.agree {x y} (p : Is ρ x a) (q : Is ρ y b) (h : same a b) : x = y :=
  p.eq.trans ((value_eq ρ h).trans q.eq.symm)
theorem Is.inverse {y} (q : Is ρ y b) (c : Term) (h : same (b.mul c) (number 1 1)) :
    y * c.value ρ = 1 := (q.mul ⟨rfl⟩).agree (.num ρ 1) h
theorem Is.div {x y} (p : Is ρ x a) (q : Is ρ y b) (c : Term) (h : same (b.mul c) (number 1 1)) :
    Is ρ (x / y) (a.mul c) := by
  rw [Field.div_eq_mul_inv, ← Field.eq_inv_of_mul_eq_one (CommSemiring.mul_comm y _ ▸ q.inverse c h)]
  exact p.mul ⟨rfl⟩
theorem Is.nonzero {y} (q : Is ρ y b) (c : Term) (h : same (b.mul c) (number 1 1)) : y ≠ 0 :=
  fun zero => Field.zero_ne_one (Semiring.zero_mul (c.value ρ) ▸ zero ▸ q.inverse c h)

theorem IsInt.le {x y} (h : x ≤ y) (p : IsInt ρ x a) (q : IsInt ρ y b) : Has ρ .nonneg (b.sub a) :=
  ⟨(q.sub p).eq ▸ OrderedRing.nonneg_intCast_of_nonneg _ (Int.sub_nonneg_of_le h)⟩
theorem IsInt.lt {x y} (h : x < y) (p : IsInt ρ x a) (q : IsInt ρ y b) : Has ρ .pos (b.sub a) :=
  ⟨(q.sub p).eq ▸ OrderedRing.pos_intCast_of_pos _ (Int.sub_pos_of_lt h)⟩
theorem IsInt.equal {x y} (h : x = y) (p : IsInt ρ x a) (q : IsInt ρ y b) : Has ρ .zero (b.sub a) :=
  Is.equal (congrArg Int.cast h) (.cast p) (.cast q)
theorem IsInt.ofNotLe {x y : Int} (h : ¬x ≤ y) : y < x := Int.not_le.mp h
theorem IsInt.ofNotLt {x y : Int} (h : ¬x < y) : y ≤ x := Int.not_lt.mp h
theorem IsInt.ofNe {x y : Int} (h : ¬x = y) : x < y ∨ y < x := Int.lt_or_gt_of_ne h
theorem IsInt.agree {x y} (p : IsInt ρ x a) (q : IsInt ρ y b) (h : same a b) : x = y :=
  have h := (Is.cast p).agree (.cast q) h
  Int.le_antisymm (OrderedRing.le_of_intCast_le_intCast (R := R) _ _ (h ▸ le_refl _))
    (OrderedRing.le_of_intCast_le_intCast (R := R) _ _ (h ▸ le_refl _))
theorem IsInt.nonzero {y} (q : IsInt ρ y b) (c : Term) (h : same (b.mul c) (number 1 1)) : y ≠ 0 :=
  fun zero => (Is.cast q).nonzero c h (zero ▸ Ring.intCast_zero)
theorem IsInt.branch {x} (p : IsInt ρ x a) :
    Has ρ .nonneg ((number 0 1).sub a) ∨ Has ρ .nonneg (a.sub (number 1 1)) :=
  (show x ≤ 0 ∨ 1 ≤ x by omega).imp (IsInt.le · p (.num ρ 0)) (IsInt.le · (.num ρ 1) p)
/-- An integer above -1 is not negative. -/
theorem IsInt.round {x} (p : IsInt ρ x a) (q : Has ρ .pos (a.add (number 1 1))) : 0 ≤ x := by
  have q : 0 < ((x + 1 : Int) : R) := (p.add (.num ρ 1)).eq ▸ q.sign
  have := OrderedRing.lt_of_intCast_lt_intCast 0 (x + 1) (Ring.intCast_zero (α := R) ▸ q)
  omega
end

theorem quotient (x y q : R) (h : y ≠ 0 → q = x / y) : y = 0 ∨ (0 < y ∨ y < 0) ∧ q * y = x :=
  (Classical.em _).imp_right fun ne => ⟨(Is.ofNe ne).symm, by
    rw [h ne, Field.div_eq_mul_inv, Semiring.mul_assoc, Field.inv_mul_cancel ne, Semiring.mul_one]⟩
theorem remainder (x y q : Int) (h : y ≠ 0 → q = x / y) :
    y = 0 ∨ 0 ≤ x - q * y ∧ (0 < y ∧ x - q * y < y ∨ y < 0 ∧ x - q * y < -y) :=
  (Classical.em _).imp_right fun ne => by
    have := Int.emod_nonneg x ne; have := Int.emod_lt x ne; have := Int.emod_add_ediv_mul x y
    rw [h ne]; omega
theorem modulo (x y q r : Int) (h : y ≠ 0 → q = x / y) (h' : y ≠ 0 → r = x % y) :
    y = 0 ∨ r = x - q * y :=
  (Classical.em _).imp_right fun ne => by
    rw [h ne, h' ne]; exact Int.mul_comm .. ▸ Int.emod_def x y

theorem floorIs {x : R} {n : Int} (h : n ≤ x ∧ x < n + 1) (m : Int) (h' : m ≤ x ∧ x < m + 1) :
    n = m := by
  have below {a b : Int} (h : a ≤ x) (h' : x < b + 1) : a < b + 1 :=
    OrderedRing.lt_of_intCast_lt_intCast (R := R) _ _
      (by rw [Ring.intCast_add, Ring.intCast_one]; exact Preorder.lt_of_le_of_lt h h')
  exact Int.le_antisymm (Int.le_of_lt_add_one (below h.1 h'.2)) (Int.le_of_lt_add_one (below h'.1 h.2))
theorem powerGrows {x y : R} (h : 0 ≤ x) (less : x < y) (k : Nat) :
    0 ≤ x ^ (k + 1) ∧ x ^ (k + 1) < y ^ (k + 1) := by
  induction k with
  | zero => rw [Semiring.pow_one, Semiring.pow_one]; exact ⟨h, less⟩
  | succ k ih =>
    rw [Semiring.pow_succ x, Semiring.pow_succ y]
    exact ⟨OrderedRing.mul_nonneg ih.1 h, Preorder.lt_of_le_of_lt
      (OrderedRing.mul_le_mul_of_nonneg_left (Preorder.le_of_lt less) ih.1)
      (OrderedRing.mul_lt_mul_of_pos_right ih.2 (Preorder.lt_of_le_of_lt h less))⟩
theorem rootIs {x z : R} (k : Nat) (h : 0 ≤ x ∧ x ^ (k + 1) = z) (y : R)
    (h' : 0 ≤ y ∧ y ^ (k + 1) = z) : x = y :=
  Classical.byContradiction fun ne => (Is.ofNe ne).elim
    (fun less => Preorder.ne_of_lt (powerGrows h.1 less k).2 (h.2.trans h'.2.symm))
    (fun less => Preorder.ne_of_lt (powerGrows h'.1 less k).2 (h'.2.trans h.2.symm))

/-- Congruence modulo `m`. -/
structure Like (m : Nat) (x y : Int) : Prop where eq : x % m = y % m

section
variable {m : Nat} {a b x y : Int}
theorem residue (m : Nat) (h : 0 < m) (x : Int)
    (each : ∀ r : Nat, r < m → Like m x r → False) : False := by
  have h : 0 < (m : Int) := Int.natCast_pos.mpr h
  have nonneg := Int.emod_nonneg x (Int.ne_of_gt h)
  exact each (x % m).toNat ((Int.toNat_lt nonneg).mpr (Int.emod_lt_of_pos x h))
    ⟨by rw [Int.toNat_of_nonneg nonneg, Int.emod_emod]⟩
theorem Like.num (a : Int) : Like m a a := ⟨rfl⟩
theorem Like.add (p : Like m a x) (q : Like m b y) : Like m (a + b) (x + y) :=
  ⟨by rw [Int.add_emod, p.eq, q.eq, ← Int.add_emod]⟩
theorem Like.mul (p : Like m a x) (q : Like m b y) : Like m (a * b) (x * y) :=
  ⟨by rw [Int.mul_emod, p.eq, q.eq, ← Int.mul_emod]⟩
theorem Like.zero (h : a % m = 0 % m) : Like m a 0 := ⟨h⟩
theorem Like.zeroMul (p : Like m a 0) : Like m (a * b) 0 := Int.zero_mul b ▸ p.mul (.num b)
theorem Like.addZero (p : Like m a x) (q : Like m b 0) : Like m (a + b) x := Int.add_zero x ▸ p.add q
theorem Like.zeroAdd (p : Like m a 0) (q : Like m b y) : Like m (a + b) y := Int.zero_add y ▸ p.add q
theorem Like.pow (n : Nat) (p : Like m a x) : Like m (a ^ n) (x ^ n) :=
  n.rec (by simp only [Nat.zero_eq, Int.pow_zero]; exact .num 1) fun n ih => by
    rw [Int.pow_succ, Int.pow_succ]; exact ih.mul p
theorem Like.within (w : Int) (low : 0 ≤ a) (high : 0 ≤ w - a) (p : Like m a x) (h : w < m) :
    x % m ≤ w := by
  rw [← p.eq, Int.emod_eq_of_lt low (by omega)]; omega
end

/-- A claim about integers is proved with the help of the rationals. -/
theorem inSomeField {p : Prop} (h : ∀ (R : Type) [Field R] [LE R] [LT R] [LawfulOrderLT R]
    [IsLinearOrder R] [OrderedRing R], p) : p := h Rat

section
variable {p q c : Prop}
theorem cases2 (h : p ∨ q) (first : p → False) (second : q → False) : False := h.elim first second
theorem cases3 (h : p ∨ q ∨ c) (first : p → False) (second : q → False) (third : c → False) :
    False := h.elim first (·.elim second third)
theorem obtain {α : Type} {p : α → Prop} (h : ∃ x, p x) (each : ∀ x, p x → False) : False :=
  h.elim each
theorem ifTrue {α : Type} (h : c) (a b : α) : (If c then a else b) = a := if_pos h
theorem ifFalse {α : Type} (h : ¬c) (a b : α) : (If c then a else b) = b := if_neg h
theorem notAnd (h : ¬(p ∧ q)) : ¬p ∨ ¬q := Classical.not_and_iff_not_or_not.mp h
theorem ofImplies (h : p → q) : ¬p ∨ q := (Classical.em p).elim (.inr ∘ h) .inl
theorem notImplies (h : ¬(p → q)) : p ∧ ¬q := Classical.not_imp.mp h
theorem ofIff (h : p ↔ q) : p ∧ q ∨ ¬p ∧ ¬q := Classical.byCases (p := p)
  (fun hp => .inl ⟨hp, h.mp hp⟩) (fun hp => .inr ⟨hp, mt h.mpr hp⟩)
theorem notIff (h : ¬(p ↔ q)) : p ∧ ¬q ∨ ¬p ∧ q := by by_cases p <;> simp_all
theorem ofIf (h : If c then p else q) : c ∧ p ∨ ¬c ∧ q := by by_cases c <;> simp_all
theorem notIf (h : ¬If c then p else q) : c ∧ ¬p ∨ ¬c ∧ ¬q := by by_cases c <;> simp_all
end

end
end Certificate
