/* Follows a printed solver, and runs the programs of its rungs directly: from the file `rows` to the file `answers`. */
#include <stdio.h>
#include <stdlib.h>

#define SET_ALONE(type, cell, lane, value) cell = type##_of(value)
#define GET_ALONE(type, cell, lane) type##_first(cell)
#define SET_LANE(type, cell, lane, value) cell[lane] = value
#define GET_LANE(type, cell, lane) cell[lane]

#define RUN(form, type, lanes, HOW, rows, inputs, first_output, outputs)                                   \
    for (int first = 0; first < rows; first += lanes) {                                                    \
        static form##_work work;                                                                           \
        for (int lane = 0; lane < lanes && first + lane < rows; lane++)                                    \
            for (int k = 0; k < inputs; k++) SET_##HOW(type, work.row[k], lane, next(input));              \
        form##_run(&work);                                                                                 \
        for (int lane = 0; lane < lanes && first + lane < rows; lane++)                                    \
            for (int k = 0; k < outputs; k++) put(output, GET_##HOW(type, work.row[first_output + k], lane)); \
    }

#define ALONE(form, type, ...) RUN(form##_row, type, 1, ALONE, __VA_ARGS__)
#if NATIVE_LANES > 1
#define TOGETHER(form, type, ...) RUN(form##_rows, eight, eight_lanes, LANE, __VA_ARGS__)
#else
#define TOGETHER ALONE
#endif

APART double next(FILE *input) {
    double value;
    if (fread(&value, sizeof value, 1, input) != 1) exit(1);
    return value;
}

APART void put(FILE *output, double value) { fwrite(&value, sizeof value, 1, output); }

int main(void) {
    FILE *input = fopen("rows", "rb"), *output = fopen("answers", "wb");
@RUNS@    return fclose(output);
}
