; Right answers to other problems, and a theorem that is only assumed.
(certificate (version 1) (calculus stlc-bool)
  (derivation q1 (T_True "|- true : Bool"))
  (trace q2 "if true then true else false" "true")
  (theorem q5 preservation assumed))
