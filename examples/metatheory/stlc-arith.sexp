; The metatheory of the simply typed lambda calculus with arithmetic.
(certificate (version 1) (calculus stlc-arith)

(theorem weakening weakening
  (assume h "G |- t : T")
  (induction h
    (case T_Var (by T_Var))
    (case T_Nat (by T_Nat))
    (case T_Abs "G |- λy:T1. t1 : T1 -> T2"
      (have "G, y:T1, x:U |- t1 : T2" (by ih))
      (by T_Abs))
    (case T_App "G |- t1 t2 : T"
      (have "G, x:U |- t1 : T1 -> T" (by ih))
      (have "G, x:U |- t2 : T1" (by ih))
      (by T_App))
    (case T_Succ "G |- succ t1 : Nat"
      (have "G, x:U |- t1 : Nat" (by ih))
      (by T_Succ))
    (case T_Pred "G |- pred t1 : Nat"
      (have "G, x:U |- t1 : Nat" (by ih))
      (by T_Pred))
    (case T_Mult "G |- t1 * t2 : Nat"
      (have "G, x:U |- t1 : Nat" (by ih))
      (have "G, x:U |- t2 : Nat" (by ih))
      (by T_Mult))
    (case T_If0 "G |- if0 t1 then t2 else t3 : T"
      (have "G, x:U |- t1 : Nat" (by ih))
      (have "G, x:U |- t2 : T" (by ih))
      (have "G, x:U |- t3 : T" (by ih))
      (by T_If0))))

(theorem substitution substitution
  (assume h "G, x:U |- t : T")
  (assume hv "G |- v : U")
  (induction h
    (case T_Var "G, x:U |- x : T" (by assumption hv))
    (case T_Var "G, x:U |- y : T" (by T_Var))
    (case T_Nat (by T_Nat))
    (case T_Abs "G, x:U |- λy:T1. t1 : T1 -> T2"
      (have "G, y:T1 |- v : U" (by weakening hv))
      (have "G, y:T1 |- t1[v/x] : T2" (by ih))
      (by T_Abs))
    (case T_App "G, x:U |- t1 t2 : T"
      (have "G |- t1[v/x] : T1 -> T" (by ih))
      (have "G |- t2[v/x] : T1" (by ih))
      (by T_App))
    (case T_Succ "G, x:U |- succ t1 : Nat"
      (have "G |- t1[v/x] : Nat" (by ih))
      (by T_Succ))
    (case T_Pred "G, x:U |- pred t1 : Nat"
      (have "G |- t1[v/x] : Nat" (by ih))
      (by T_Pred))
    (case T_Mult "G, x:U |- t1 * t2 : Nat"
      (have "G |- t1[v/x] : Nat" (by ih))
      (have "G |- t2[v/x] : Nat" (by ih))
      (by T_Mult))
    (case T_If0 "G, x:U |- if0 t1 then t2 else t3 : T"
      (have "G |- t1[v/x] : Nat" (by ih))
      (have "G |- t2[v/x] : T" (by ih))
      (have "G |- t3[v/x] : T" (by ih))
      (by T_If0))))

(theorem canonical-nat
  "value v and |- v : Nat implies exists n. v = n"
  (assume hv "value v")
  (assume ht "|- v : Nat")
  (by inversion hv))

(theorem canonical-function
  "value v and |- v : T1 -> T2 implies exists t. v = λx:T1. t"
  (assume hv "value v")
  (assume ht "|- v : T1 -> T2")
  (by inversion hv ht))

(theorem progress progress
  (assume ht "|- t : T")
  (induction ht
    (case T_Nat (by v_nat))
    (case T_Abs (by v_abs))
    (case T_App "|- t1 t2 : T"
      (have h1 "value t1 or t1 --> t1'" (by ih))
      (cases h1
        (case "t1 --> t1'" (by ST_App1))
        (case "value t1"
          (have h2 "value t2 or t2 --> t2'" (by ih))
          (cases h2
            (case "t2 --> t2'" (by ST_App2))
            (case "value t2"
              (have "t1 = λx:T1. t3" (by canonical-function))
              (by ST_AppAbs))))))
    (case T_Succ "|- succ t1 : Nat"
      (have h1 "value t1 or t1 --> t1'" (by ih))
      (cases h1
        (case "t1 --> t1'" (by ST_Succ))
        (case "value t1"
          (have "t1 = n" (by canonical-nat))
          (by ST_SuccNat))))
    (case T_Pred "|- pred t1 : Nat"
      (have h1 "value t1 or t1 --> t1'" (by ih))
      (cases h1
        (case "t1 --> t1'" (by ST_Pred))
        (case "value t1"
          (have "t1 = n" (by canonical-nat))
          (by ST_PredNat))))
    (case T_Mult "|- t1 * t2 : Nat"
      (have h1 "value t1 or t1 --> t1'" (by ih))
      (cases h1
        (case "t1 --> t1'" (by ST_Mult1))
        (case "value t1"
          (have h2 "value t2 or t2 --> t2'" (by ih))
          (cases h2
            (case "t2 --> t2'" (by ST_Mult2))
            (case "value t2"
              (have "t1 = n1" (by canonical-nat))
              (have "t2 = n2" (by canonical-nat))
              (by ST_MultNats))))))
    (case T_If0 "|- if0 t1 then t2 else t3 : T"
      (have h1 "value t1 or t1 --> t1'" (by ih))
      (cases h1
        (case "t1 --> t1'" (by ST_If0))
        (case "value t1"
          (have "t1 = n" (by canonical-nat))
          (cases n
            (case zero (by ST_If0Zero))
            (case successor (by ST_If0Nonzero))))))))

(theorem preservation preservation
  (assume ht "G |- t : T")
  (assume hs "t --> t'")
  (induction hs
    (case ST_AppAbs "(λx:T1. t1) v --> t1[v/x]"
      (have hf "G |- λx:T1. t1 : T2 -> T" (by inversion ht))
      (have hb "G, x:T2 |- t1 : T" (by inversion hf))
      (have ha "G |- v : T2" (by inversion ht))
      (by substitution hb ha))
    (case ST_App1 "t1 t2 --> t1' t2"
      (have h "G |- t1 : T1 -> T" (by inversion ht))
      (have "G |- t1' : T1 -> T" (by ih h))
      (by T_App))
    (case ST_App2 "v t2 --> v t2'"
      (have h "G |- t2 : T1" (by inversion ht))
      (have "G |- t2' : T1" (by ih h))
      (by T_App))
    (case ST_Succ "succ t1 --> succ t1'"
      (have h "G |- t1 : Nat" (by inversion ht))
      (have "G |- t1' : Nat" (by ih h))
      (by T_Succ))
    (case ST_Pred "pred t1 --> pred t1'"
      (have h "G |- t1 : Nat" (by inversion ht))
      (have "G |- t1' : Nat" (by ih h))
      (by T_Pred))
    (case ST_Mult1 "t1 * t2 --> t1' * t2"
      (have h "G |- t1 : Nat" (by inversion ht))
      (have "G |- t1' : Nat" (by ih h))
      (by T_Mult))
    (case ST_Mult2 "v * t2 --> v * t2'"
      (have h "G |- t2 : Nat" (by inversion ht))
      (have "G |- t2' : Nat" (by ih h))
      (by T_Mult))
    (case ST_SuccNat ST_PredNat ST_MultNats
      (have "T = Nat" (by inversion ht))
      (by T_Nat))
    (case ST_If0 "if0 t1 then t2 else t3 --> if0 t1' then t2 else t3"
      (have h "G |- t1 : Nat" (by inversion ht))
      (have "G |- t1' : Nat" (by ih h))
      (by T_If0))
    (case ST_If0Zero ST_If0Nonzero
      (by inversion ht))))

(theorem safety safety
  (assume ht "|- t : T")
  (assume hm "t -->* t'")
  (induction hm
    (case rsc_refl (by progress ht))
    (case rsc_step "t -->* t'"
      (have hs "t --> t1" (by inversion))
      (have "|- t1 : T" (by preservation ht hs))
      (by ih))))

(theorem determinism determinism
  (assume h1 "t --> t'")
  (assume h2 "t --> t''")
  (induction h1
    (case ST_AppAbs ST_SuccNat ST_PredNat ST_MultNats ST_If0Zero ST_If0Nonzero
      (by inversion h2))
    (case ST_App1 ST_App2 ST_Succ ST_Pred ST_Mult1 ST_Mult2 ST_If0
      (by inversion h2)
      (by ih))))

(theorem uniqueness uniqueness
  (assume h1 "G |- t : T")
  (assume h2 "G |- t : U")
  (induction h1
    (case T_Abs T_App T_If0
      (by inversion h2)
      (by ih))
    (case T_Var T_Nat T_Succ T_Pred T_Mult
      (by inversion h2)))))
