/* The offline step: plan a family once, and save the plan for online.c. */
#include "example.h"

int main(void) {
    sparseres_system *family;
    sparseres_plan *plan;
    check(sparseres_system_parse("parameters r, c\n x^2 + y^2 = r^2; x*y = c;", &family));
    check(sparseres_plan_new(family, NULL, &plan));
    check(sparseres_plan_save(plan, "circle.plan"));
    printf("circle.plan: a matrix of order %zu, for at most %zu roots\n", sparseres_plan_matrix_size(plan),
           sparseres_plan_root_bound(plan));
    sparseres_plan_free(plan);
    sparseres_system_free(family);
    return 0;
}
