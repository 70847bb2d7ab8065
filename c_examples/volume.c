/* Root bounds from the supports alone, and the mixed cells behind one. */
#include "example.h"

int main(void) {
    sparseres_system *system;
    sparseres_supports *supports;
    sparseres_options *options;
    check(sparseres_system_parse("y + y^2 + x*y^3; x + x^2 + x^3*y;", &system));
    check(sparseres_supports_from_system(system, &supports));
    check(sparseres_options_new(&options));
    check(sparseres_options_set_cells(options, true));
    const int32_t bounds[] = {SPARSERES_BOUND_TORUS, SPARSERES_BOUND_STABLE, SPARSERES_BOUND_WITH_ORIGIN};
    const char *const names[] = {"mixed volume", "stable mixed volume", "with the origin"};
    const uint64_t published[] = {3, 6, 8}; /* Huber and Sturmfels's example. */
    for (size_t k = 0; k < LENGTH(bounds); k++) {
        sparseres_volume *volume;
        check(sparseres_options_set_bound(options, bounds[k]));
        check(sparseres_volume_new(supports, options, &volume));
        printf("%s: %u\n", names[k], (unsigned)sparseres_volume_value(volume));
        for (size_t cell = 0; k == 0 && cell < sparseres_volume_cell_count(volume); cell++) {
            size_t edges[4];
            check(sparseres_volume_cell_edges(volume, cell, edges, LENGTH(edges)));
            printf("  a cell of volume %u, from the edges %zu-%zu and %zu-%zu\n",
                   (unsigned)sparseres_volume_cell_volume(volume, cell), edges[0], edges[1], edges[2], edges[3]);
        }
        expect(sparseres_volume_value(volume) == published[k], names[k]);
        sparseres_volume_free(volume);
    }
    sparseres_options_free(options);
    sparseres_supports_free(supports);
    sparseres_system_free(system);
    return 0;
}
