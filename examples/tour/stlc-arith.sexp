; Numerals and multiplication, called by value, with one instance each of three lemmas.
(certificate (version 1) (calculus stlc-arith)
  (define square "λn:Nat. n * n")

  (derivation body
    (T_Mult "n:Nat |- n * n : Nat"
      (T_Var "n:Nat |- n : Nat")
      (T_Var "n:Nat |- n : Nat")))
  (derivation before
    (T_App "|- square 3 : Nat"
      (T_Abs "|- square : Nat -> Nat" (use body))
      (T_Nat "|- 3 : Nat")))
  (derivation after
    (T_Mult "|- 3 * 3 : Nat" (T_Nat "|- 3 : Nat") (T_Nat "|- 3 : Nat")))

  (trace run "square 3" (ST_AppAbs "3 * 3") (ST_MultNats "9") (ends value))

  (lemma putting-3-for-n substitution
    (given (use body) (T_Nat "|- 3 : Nat"))
    (result (use after)))
  (lemma it-can-step progress
    (given (use before))
    (result (ST_AppAbs "square 3 --> 3 * 3")))
  (lemma the-type-stays preservation
    (given (use before) (ST_AppAbs "square 3 --> 3 * 3"))
    (result (use after))))
