; The model must define every symbol, also when it comes from Yices.
(declare-fun f (Int) Int)
(declare-const b (_ BitVec 4))
(declare-const x Int)
(assert (= (f x) 2))
(assert (= b #x3))
(check-sat)
(get-model)
