; The metatheory of typed arithmetic expressions.
(certificate (version 1) (calculus typed-arith)

(theorem canonical-bool
  "value v and v : Bool implies v = true or v = false"
  (assume hv "value v")
  (have hb "bvalue v" (by inversion hv))
  (by inversion hb))

(theorem canonical-nat
  "value v and v : Nat implies nvalue v"
  (assume hv "value v")
  (assume ht "v : Nat")
  (by inversion hv))

(theorem progress progress
  (assume ht "t : T")
  (induction ht
    (case T_True
      (have "bvalue true" (by bv_true))
      (by v_bool))
    (case T_False
      (have "bvalue false" (by bv_false))
      (by v_bool))
    (case T_Zero
      (have "nvalue 0" (by nv_zero))
      (by v_nat))
    (case T_If "if t1 then t2 else t3 : T"
      (have h1 "value t1 or t1 --> t1'" (by ih))
      (cases h1
        (case "t1 --> t1'" (by ST_If))
        (case "value t1"
          (have "t1 = true or t1 = false" (by canonical-bool))
          (cases
            (case "t1 = true" (by ST_IfTrue))
            (case "t1 = false" (by ST_IfFalse))))))
    (case T_Succ "succ t1 : Nat"
      (have h1 "value t1 or t1 --> t1'" (by ih))
      (cases h1
        (case "t1 --> t1'" (by ST_Succ))
        (case "value t1"
          (have hn "nvalue t1" (by canonical-nat))
          (have "nvalue (succ t1)" (by nv_succ))
          (by v_nat))))
    (case T_Pred "pred t1 : Nat"
      (have h1 "value t1 or t1 --> t1'" (by ih))
      (cases h1
        (case "t1 --> t1'" (by ST_Pred))
        (case "value t1"
          (have hn "nvalue t1" (by canonical-nat))
          (cases hn
            (case nv_zero (by ST_PredZero))
            (case nv_succ (by ST_PredSucc))))))
    (case T_Iszero "iszero t1 : Bool"
      (have h1 "value t1 or t1 --> t1'" (by ih))
      (cases h1
        (case "t1 --> t1'" (by ST_Iszero))
        (case "value t1"
          (have hn "nvalue t1" (by canonical-nat))
          (cases hn
            (case nv_zero (by ST_IszeroZero))
            (case nv_succ (by ST_IszeroSucc))))))))

(theorem preservation preservation
  (assume ht "t : T")
  (assume hs "t --> t'")
  (induction hs
    (case ST_IfTrue ST_IfFalse ST_PredZero
      (by inversion ht))
    (case ST_If "if t1 then t2 else t3 --> if t1' then t2 else t3"
      (have h "t1 : Bool" (by inversion ht))
      (have "t1' : Bool" (by ih h))
      (by T_If))
    (case ST_Succ "succ t1 --> succ t1'"
      (have h "t1 : Nat" (by inversion ht))
      (have "t1' : Nat" (by ih h))
      (by T_Succ))
    (case ST_Pred "pred t1 --> pred t1'"
      (have h "t1 : Nat" (by inversion ht))
      (have "t1' : Nat" (by ih h))
      (by T_Pred))
    (case ST_Iszero "iszero t1 --> iszero t1'"
      (have h "t1 : Nat" (by inversion ht))
      (have "t1' : Nat" (by ih h))
      (by T_Iszero))
    (case ST_PredSucc "pred (succ t1) --> t1"
      (have h "succ t1 : Nat" (by inversion ht))
      (by inversion h))
    (case ST_IszeroZero
      (have "T = Bool" (by inversion ht))
      (by T_True))
    (case ST_IszeroSucc
      (have "T = Bool" (by inversion ht))
      (by T_False))))

(theorem safety safety
  (assume ht "t : T")
  (assume hm "t -->* t'")
  (induction hm
    (case rsc_refl (by progress ht))
    (case rsc_step "t -->* t'"
      (have hs "t --> t1" (by inversion))
      (have "t1 : T" (by preservation ht hs))
      (by ih))))

(theorem numbers-do-not-step
  "nvalue v and v --> t implies false"
  (assume hv "nvalue v")
  (assume hs "v --> t")
  (induction hv
    (case nv_succ
      (by inversion hs)
      (by ih))))

(theorem determinism determinism
  (assume h1 "t --> t'")
  (assume h2 "t --> t''")
  (induction h1
    (case ST_IfTrue ST_IfFalse ST_PredZero ST_IszeroZero
      (by inversion h2))
    (case ST_If ST_Succ
      (by inversion h2)
      (by ih))
    (case ST_Pred
      (cases h2
        (case ST_Pred (by ih))
        (case ST_PredSucc
          (have "nvalue (succ t3)" (by nv_succ))
          (by numbers-do-not-step))))
    (case ST_PredSucc
      (cases h2
        (case ST_PredSucc (by assumption))
        (case ST_Pred
          (have "nvalue (succ t3)" (by nv_succ))
          (by numbers-do-not-step))))
    (case ST_Iszero
      (cases h2
        (case ST_Iszero (by ih))
        (case ST_IszeroSucc
          (have "nvalue (succ t3)" (by nv_succ))
          (by numbers-do-not-step))))
    (case ST_IszeroSucc
      (cases h2
        (case ST_IszeroSucc (by assumption))
        (case ST_Iszero
          (have "nvalue (succ t3)" (by nv_succ))
          (by numbers-do-not-step))))))

(theorem uniqueness uniqueness
  (assume h1 "t : T")
  (assume h2 "t : U")
  (induction h1
    (case T_If
      (by inversion h2)
      (by ih))
    (case T_True T_False T_Zero T_Succ T_Pred T_Iszero
      (by inversion h2)))))
