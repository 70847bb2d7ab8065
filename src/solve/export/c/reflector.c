/*
 * Turns a vector into the reflector I - scale v v', which takes it to a multiple of its first axis. Returns that multiple. The scale
 * of a zero vector is 0.
 */
HELPER number part_make_reflector(number *v, int length, number *scale) {
    number squared = PRODUCT(v[0], v[0]);
    for (int i = 1; i < length; i++) squared = PLUS_PRODUCT(squared, v[i], v[i]);
    const number head = PRODUCT(ROOT(squared), NUMBER(copysign(1.0, ROUGH(v[0]))));
    *scale = ROUGH(squared) > DBL_MIN ? QUOTIENT(NUMBER(1.0), PLUS_PRODUCT(squared, head, v[0])) : ZERO;
    v[0] = SUM(v[0], head);
    return NEGATED(head);
}
