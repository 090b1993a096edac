; Every typable program of stlc-env evaluates to a value, by a logical relation.
(certificate (version 1) (calculus stlc-env)

(predicate behaves
  "behaves(Int, v) iff exists n. v = n"
  "behaves(T1 -> T2, v) iff exists E x e. v = <E, x, e> and
     (forall v1. behaves(T1, v1) implies exists v2. x := v1, E ; e ==> v2 and behaves(T2, v2))")

(predicate agrees
  "agrees([], E) iff E = []"
  "agrees((x:T, G), E) iff exists v E'. E = (x := v, E') and behaves(T, v) and agrees(G, E')")

(theorem lookups-agree
  "G(x) = T and agrees(G, E) implies exists v. E(x) = v and behaves(T, v)"
  (assume h "G(x) = T")
  (assume ha "agrees(G, E)")
  (induction h
    (case Ctx-Here
      (have "E = (x := v, E') and behaves(T, v)" (by definition ha))
      (by Env-Here))
    (case Ctx-There "(y:U, G')(x) = T"
      (have "E = (y := w, E') and agrees(G', E')" (by definition ha))
      (have "E'(x) = v and behaves(T, v)" (by ih))
      (by Env-There))))

(theorem fundamental
  "G |- e :: T and agrees(G, E) implies exists v. E ; e ==> v and behaves(T, v)"
  (assume h "G |- e :: T")
  (assume ha "agrees(G, E)")
  (induction h
    (case T-Num "G |- n :: Int"
      (have "behaves(Int, n)" (by definition))
      (by E-Num))
    (case T-Var "G |- x :: T"
      (have "E(x) = v and behaves(T, v)" (by lookups-agree))
      (by E-Var))
    (case T-Add "G |- e1 + e2 :: Int"
      (have "E ; e1 ==> v1 and behaves(Int, v1)" (by ih))
      (have "E ; e2 ==> v2 and behaves(Int, v2)" (by ih))
      (have "v1 = n1" (by definition "behaves(Int, v1)"))
      (have "v2 = n2" (by definition "behaves(Int, v2)"))
      (have "E ; e1 + e2 ==> n" (by E-Add))
      (by definition))
    (case T-Lam "G |- λx -> e1 :: T1 -> T2"
      (have "forall v1. behaves(T1, v1) implies exists v2. x := v1, E ; e1 ==> v2 and behaves(T2, v2)"
        (proof
          (have "agrees((x:T1, G), (x := v1, E))" (by definition))
          (by ih)))
      (have "behaves(T1 -> T2, <E, x, e1>)" (by definition))
      (by E-Lam))
    (case T-App "G |- e1 e2 :: T"
      (have "E ; e1 ==> v1 and behaves(T1 -> T, v1)" (by ih))
      (have "E ; e2 ==> v2 and behaves(T1, v2)" (by ih))
      (have "v1 = <E', x, e3>" (by definition "behaves(T1 -> T, v1)"))
      (have "x := v2, E' ; e3 ==> v and behaves(T, v)" (by assumption))
      (by E-App))))

(theorem termination termination
  (have "agrees([], [])" (by definition))
  (by fundamental)))
