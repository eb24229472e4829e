/-! Written by polyqent-smt. It needs Lean 4 and no library: `lean FILE` checks it.

`Claim` is what the script says, and the theorem `claim` at the end proves it. -/

set_option autoImplicit false
set_option linter.unusedVariables false
set_option linter.unusedSectionVars false
set_option linter.unusedSimpArgs false
set_option maxRecDepth 100000
set_option maxHeartbeats 0
set_option synthInstance.maxSize 10000
open Std Lean.Grind
attribute [local instance] Semiring.natCast Ring.intCast

notation "If " c " then " a " else " b => @ite _ c (Classical.propDecidable c) a b
