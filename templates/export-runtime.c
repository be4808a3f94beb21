/* What exported steps call. Each paragraph defines one name, and is exported only if a route needs it.
   It keeps to the part of C that engine/export/javascript.py translates: no structs, no pointers but the case, the
   steps and arrays, one array to a declaration, casts as (int)(x), and no division of whole numbers. */

/* Notes the first reason why there is no value. Until it is dealt with, no further step is computed. */
static double halt(Case *c, int stop, int cause)
{
    if (!c->stop) {
        c->stop = stop;
        c->cause = cause;
        c->culprit = 0;
    }
    return 0;
}

/* Names a step as the source of the stop, unless one that it read already is. */
static void blame(Case *c, int step)
{
    if (c->stop && !c->culprit) c->culprit = step;
}

/* Whether a step needs no computing. One that had no value stops its reader again. */
static int is_settled(Case *c, int step)
{
    if (c->stop || c->state[step] == HAS_VALUE) return 1;
    if (!c->state[step]) return 0;
    halt(c, c->state[step], c->cause_of[step]);
    c->culprit = c->culprit_of[step];
    return 1;
}

static double checked(Case *c, double value)
{
    return isfinite(value) ? value : halt(c, INVALID, NOT_FINITE);
}

/* Stores a step's value, or the reason why it has none. */
static double keep(Case *c, int step, double value)
{
    c->value[step] = checked(c, value);
    c->state[step] = c->stop ? c->stop : HAS_VALUE;
    if (c->stop) {
        blame(c, step);
        c->cause_of[step] = c->cause;
        c->culprit_of[step] = c->culprit;
    }
    return c->value[step];
}

static int is_known(Case *c, Step step)
{
    if (c->stop) return 0;
    step(c);
    const int stop = c->stop;
    if (stop == MISSING || stop == NO_VALUE) c->stop = 0;
    return stop != MISSING;
}

static int exists(Case *c, Step step)
{
    if (c->stop) return 0;
    step(c);
    if (c->stop != NO_VALUE) return 1;
    c->stop = 0;
    return 0;
}

static double smaller(double a, double b)
{
    return b < a ? b : a;
}

static double larger(double a, double b)
{
    return b > a ? b : a;
}

static double divide(Case *c, double a, double b)
{
    return b == 0 ? halt(c, INVALID, DIVIDES_BY_ZERO) : a / b;
}

static double square(Case *c, double x)
{
    return checked(c, x * x);
}

/* A bound, raised by a share of its size. Comparisons allow for round-off by it. */
static double moved(double bound, double share)
{
    return bound * (bound >= 0 ? 1 + share : 1 - share);
}

static int below(double a, double b, double tolerance)
{
    return a < moved(b, -tolerance);
}

static int at_most(double a, double b, double tolerance)
{
    return a <= moved(b, tolerance);
}

static int above(double a, double b, double tolerance)
{
    return a > moved(b, tolerance);
}

static int at_least(double a, double b, double tolerance)
{
    return a >= moved(b, -tolerance);
}

static int equal(double a, double b, double tolerance)
{
    return fabs(a - b) <= tolerance * fabs(b);
}

static int unequal(double a, double b, double tolerance)
{
    return fabs(a - b) > tolerance * fabs(b);
}

/* The cosine of a right angle is 0, and not the round-off in pi. */
static double zeroed(double value, double angle)
{
    return fabs(value) < 1e-9 && fabs(value) < 1e-15 * fabs(angle) ? 0 : value;
}

static double sine(Case *c, double angle)
{
    return zeroed(checked(c, sin(angle)), angle);
}

static double cosine(Case *c, double angle)
{
    return zeroed(checked(c, cos(angle)), angle);
}

static double tangent(Case *c, double angle)
{
    const double rise = sine(c, angle);
    return divide(c, rise, cosine(c, angle));
}

/* A number that falls short of a whole one by round-off alone is that whole number. */
static double round_down(double x)
{
    return floor(x + smaller(fabs(x) * 1e-12, 1e-3));
}

/* Halves round away from zero. */
static double round_to(Case *c, double x, double digits)
{
    const double scale = checked(c, pow(10, digits));
    const double scaled = fabs(x) * scale;
    const double size = divide(c, floor(scaled + smaller(scaled * 1e-14, 1e-3) + 0.5), scale);
    return x < 0 ? -size : size;
}

/* A converted input, to 15 digits: 0.009 m must be 9 mm exactly, or the unit would choose a branch. */
static double tidy(double x)
{
    if (!(fabs(x) > 1e-8 && fabs(x) < 1e14) || x == floor(x)) return x;
    double scale = 1;
    while (fabs(x) * scale < 1e14) scale *= 10;
    const double digits = floor(x * scale + 0.5);
    return digits / scale;
}

static double given_number(Case *c, double value)
{
    return isfinite(value) ? value : halt(c, INVALID, NOT_A_NUMBER);
}

static double given_truth(Case *c, double value)
{
    return value >= 0 && value <= 1 ? value > 0 : halt(c, INVALID, NOT_A_TRUTH);
}

/* A choice is held as the number of its text. */
static double given_choice(Case *c, const char *word, const double *choices, int count, int cause)
{
    for (int i = 0; i < count; i++) {
        if (is_text(word, (int)(choices[i]))) return choices[i];
    }
    return halt(c, INVALID, cause);
}

/* A catalogue's cell. Row -1 stands for no row, and NAN for an empty cell. */
static double cell_in(Case *c, const double *column, int row, int if_no_row, int cause)
{
    if (row < 0) return halt(c, if_no_row, cause);
    return isfinite(column[row]) ? column[row] : halt(c, NO_VALUE, NO_SUCH_VALUE);
}

/* A series is two functions: a step that gives its number of rows, and a Row. */
static double same_count(Case *c, double count, double other)
{
    return count < 0 || count == other ? other : halt(c, INVALID, UNEQUAL_ROWS);
}

/* Tries every row. A row with no value is an error only once it is read, but a series with none has no value. */
static double survey(Case *c, double count, Row rows)
{
    int first_stop = 0, alike = 0;
    if (count < 0) return halt(c, MISSING, NOT_COVERED);
    if (c->stop) return 0;
    for (int row = 0; row < count; row++) {
        rows(c, row);
        if (c->stop == MISSING && c->culprit) return 0;
        if (row == 0) first_stop = c->stop;
        if (c->stop == first_stop) alike++;
        if (first_stop != INVALID && first_stop && alike == count) return 0;
        c->stop = 0;
    }
    return count;
}

static double row_of(Case *c, double count, Row rows, int row)
{
    if (c->stop) return 0;
    if (row >= count) return halt(c, INVALID, UNEQUAL_ROWS);
    const double value = rows(c, row);
    if (c->stop == NO_VALUE && !c->culprit) c->stop = REFUSED;
    if (c->stop && c->stop != REFUSED) c->stop = INVALID;
    return value;
}

/* The number of rows, if each has a value. */
static double complete(Case *c, double count, Row rows)
{
    for (int row = 0; row < count && !c->stop; row++) row_of(c, count, rows, row);
    return c->stop ? 0 : count;
}

static double sum_of(Case *c, double count, Row rows)
{
    double sum = 0;
    for (int row = 0; row < count; row++) sum += rows(c, row);
    return sum;
}

/* The largest row for a sign of 1, and the smallest for -1. */
static double extreme_of(Case *c, double count, Row rows, double sign)
{
    double best = -INFINITY;
    for (int row = 0; row < count; row++) best = larger(best, sign * rows(c, row));
    return count > 0 ? sign * best : halt(c, NO_VALUE, NO_SUCH_VALUE);
}

static double end_of(Case *c, double count, Row rows, int is_last)
{
    return count > 0 ? rows(c, is_last ? (int)(count) - 1 : 0) : halt(c, NO_VALUE, NO_SUCH_VALUE);
}

/* Formulas count rows from 1. */
static double item_of(Case *c, double count, Row rows, double number)
{
    if (number != floor(number) || !(number >= 1 && number <= count)) return halt(c, REFUSED, NO_SUCH_ROW);
    return rows(c, (int)(number) - 1);
}

/* The row, from 0, in which a condition holds after it has held `skipped` times; -1 if there is none. */
static int row_where(Case *c, double count, Row condition, int skipped)
{
    for (int row = 0; row < count; row++) {
        if (condition(c, row) != 0 && skipped-- == 0) return row;
    }
    return -1;
}

static double first_where(Case *c, double count, Row condition)
{
    const int row = row_where(c, count, condition, 0);
    return row < 0 ? halt(c, NO_VALUE, NO_SUCH_VALUE) : row + 1;
}

static int always(Case *c, double count, Row condition)
{
    return sum_of(c, count, condition) == count;
}

static double interpolate(Case *c, double x, double count, Row xs, Row ys)
{
    if (c->stop || count == 0) return halt(c, NO_VALUE, NO_SUCH_VALUE);
    const int last = (int)(count) - 1;
    for (int i = 0; i < last; i++) {
        if (xs(c, i + 1) < xs(c, i)) return halt(c, REFUSED, SERIES_FALLS);
    }
    const double inside = smaller(larger(x, xs(c, 0)), xs(c, last));
    if (fabs(x - inside) > 1e-12 * fabs(x)) return halt(c, NO_VALUE, NO_SUCH_VALUE);
    int row = last;
    while (row > 0 && xs(c, row) > inside) row--;
    if (row == last) return ys(c, last);
    const double slope = (ys(c, row + 1) - ys(c, row)) / (xs(c, row + 1) - xs(c, row));
    return slope * (inside - xs(c, row)) + ys(c, row);
}

/* One of `count` evenly spaced points, ends included. */
static double spaced(double low, double high, double count, int index)
{
    return index == count - 1 ? high : index * ((high - low) / (count - 1)) + low;
}

static double log_spaced(double low, double high, double count, int index)
{
    if (index == 0) return low;
    return index == count - 1 ? high : pow(10, spaced(log10(low), log10(high), count, index));
}

/* Searches count their work, so that searches within searches end. */
static void spend(Case *c, int effort)
{
    c->effort += effort;
    if (c->effort > MAX_EFFORT) halt(c, INVALID, TOO_MANY_TRIALS);
}

/* A Path gives a search's target at a trial point. */
static double trial(Case *c, Path path, double point)
{
    spend(c, 1);
    return path(c, point);
}

static int can_search(Case *c, double low, double high)
{
    if (high < low || !isfinite(high - low)) halt(c, INVALID, BAD_RANGE);
    return !c->stop;
}

/* Fills `points` in rising order, half evenly spaced and half in equal ratios, and gives their number. */
static int lay_grid(double *points, double start, double high, int from_zero)
{
    int count = 0, even = 0, ratio = 0;
    while (even < GRID_POINTS) {
        double point = spaced(start, high, GRID_POINTS, even);
        const double other = ratio == GRID_POINTS - 1 ? INFINITY
            : from_zero ? start + (high - start) * log_spaced(1e-6, 1, GRID_POINTS, ratio)
            : smaller(larger(log_spaced(start, high, GRID_POINTS, ratio), start), high);
        if (other < point) {
            point = other;
            ratio++;
        } else {
            even++;
        }
        if (count == 0 || point > points[count - 1]) points[count++] = point;
    }
    return count;
}

/* Finds the highest local maxima of a grid, and refines each: a grid alone would clip a kink. Gives their number. */
static int find_humps(Case *c, Path path, double sign, const double *points, const double *values, int count,
                      double *heights, double *places)
{
    int tops[MAX_HUMPS + 1];
    int humps = 0;
    for (int i = 0; i < count; i++) {
        if ((i > 0 && values[i] <= values[i - 1]) || (i < count - 1 && values[i] < values[i + 1])) continue;
        int rank = humps;
        for (; rank > 0 && values[tops[rank - 1]] < values[i]; rank--) tops[rank] = tops[rank - 1];
        tops[rank] = i;
        if (humps < MAX_HUMPS) humps++;
    }
    spend(c, ZOOMS * GRID_EFFORT);
    for (int hump = 0; hump < humps; hump++) {
        const int top = tops[hump];
        double low = points[top > 0 ? top - 1 : top], high = points[top < count - 1 ? top + 1 : top];
        heights[hump] = values[top];
        places[hump] = points[top];
        for (int zoom = 0; zoom < ZOOMS && !c->stop; zoom++) {
            int best = 0;
            double height = -INFINITY;
            for (int i = 0; i < ZOOM_POINTS; i++) {
                const double value = sign * path(c, spaced(low, high, ZOOM_POINTS, i));
                if (value > height) {
                    height = value;
                    best = i;
                }
            }
            if (height > heights[hump] + 1e-14 * fabs(heights[hump])) {
                heights[hump] = height;
                places[hump] = spaced(low, high, ZOOM_POINTS, best);
            }
            const double left = spaced(low, high, ZOOM_POINTS, best > 0 ? best - 1 : best);
            high = spaced(low, high, ZOOM_POINTS, best < ZOOM_POINTS - 1 ? best + 1 : best);
            low = left;
        }
    }
    return humps;
}

/* Where the target is greatest for a sign of 1, or least for -1, in low < x <= high. */
static double peak_at(Case *c, Path path, double low, double high, double sign)
{
    double points[2 * GRID_POINTS];
    double values[2 * GRID_POINTS];
    double heights[MAX_HUMPS];
    double places[MAX_HUMPS];
    double size = 0, top = -INFINITY, place = high;
    if (!can_search(c, low, high)) return 0;
    const int count = lay_grid(points, low + OPEN_END * (high - low), high, low <= 0);
    spend(c, GRID_EFFORT);
    for (int i = 0; i < count; i++) {
        values[i] = sign * path(c, points[i]);
        size = larger(size, fabs(values[i]));
    }
    if (c->stop) return 0;
    const int humps = find_humps(c, path, sign, points, values, count, heights, places);
    for (int i = 0; i < humps; i++) {
        if (heights[i] > top || (heights[i] == top && places[i] > place)) {
            top = heights[i];
            place = places[i];
        }
    }
    return size > 0 && top > POLE * size ? halt(c, INVALID, UNBOUNDED) : place;
}

static double peak(Case *c, Path path, double low, double high, double sign)
{
    return trial(c, path, peak_at(c, path, low, high, sign));
}

/* Brent's method: where the target changes sign between two points, or NAN if it has one sign at both. */
static double crossing(Case *c, Path path, double last, double f_last, double best, double f_best)
{
    double far_end = 0, f_far = 0, step = 0, step_before = 0;
    if (f_last == 0) return last;
    if (f_best == 0) return best;
    if ((f_last < 0) == (f_best < 0)) return NAN;
    for (int turn = 0; turn < 500 && !c->stop && f_best != 0; turn++) {
        if ((f_last < 0) != (f_best < 0)) {
            far_end = last;
            f_far = f_last;
            step = step_before = best - last;
        }
        if (fabs(f_far) < fabs(f_best)) {
            last = best;
            f_last = f_best;
            best = far_end;
            f_best = f_far;
            far_end = last;
            f_far = f_last;
        }
        const double least_step = (1e-300 + 1e-14 * fabs(best)) / 2, half = (far_end - best) / 2;
        double guess = INFINITY;
        if (fabs(half) < least_step) break;
        if (fabs(step_before) > least_step && fabs(f_best) < fabs(f_last)) {
            const double slope = (f_last - f_best) / (last - best), far_slope = (f_far - f_best) / (far_end - best);
            guess = last == far_end ? -f_best * (best - last) / (f_best - f_last)
                : -f_best * (f_far * far_slope - f_last * slope) / (far_slope * slope * (f_far - f_last));
        }
        const int is_good = 2 * fabs(guess) < smaller(fabs(step_before), 3 * fabs(half) - least_step);
        step_before = is_good ? step : half;
        step = is_good ? guess : half;
        last = best;
        f_last = f_best;
        best += fabs(step) > least_step ? step : half > 0 ? least_step : -least_step;
        f_best = trial(c, path, best);
    }
    return best;
}

/* Where the target is zero. A jump or a pole changes sign too, but is no root. */
static double root(Case *c, Path path, double low, double high)
{
    if (!can_search(c, low, high)) return 0;
    const double start = low + OPEN_END * (high - low);
    const double at_start = trial(c, path, start);
    const double at_end = trial(c, path, high);
    const double found = crossing(c, path, start, at_start, high, at_end);
    if (isfinite(found) && fabs(path(c, found)) <= 1e-6 * larger(fabs(at_start), fabs(at_end))) return found;
    return halt(c, NO_VALUE, NO_SUCH_VALUE);
}

/* The least point at which the target reaches zero. */
static double first_root(Case *c, Path path, double low, double high)
{
    double points[2 * GRID_POINTS];
    double values[2 * GRID_POINTS];
    double heights[MAX_HUMPS];
    double places[MAX_HUMPS];
    int end = 0, before = 0;
    if (!can_search(c, low, high)) return 0;
    const double start = low + OPEN_END * (high - low);
    const int count = lay_grid(points, start, high, start <= 0);
    spend(c, GRID_EFFORT);
    while (end < count && (values[end] = path(c, points[end])) < 0) end++;
    if (c->stop || end == 0) return start;
    /* A hump between two grid points may touch zero before the grid does. */
    double reached = end < count ? points[end] : INFINITY;
    const int humps = find_humps(c, path, 1, points, values, end, heights, places);
    for (int i = 0; i < humps; i++) {
        if (heights[i] >= 0) reached = smaller(reached, places[i]);
    }
    if (c->stop || !isfinite(reached)) return halt(c, NO_VALUE, NO_SUCH_VALUE);
    while (before + 1 < count && points[before + 1] < reached) before++;
    const double found = crossing(c, path, points[before], values[before], reached, trial(c, path, reached));
    return isfinite(found) ? found : reached;
}

/* The 21-point Gauss-Kronrod rule on -1 to 1, from one end to the middle. */
static const double KRONROD_POINTS[] = {
    0.9956571630258081, 0.9739065285171717, 0.9301574913557082, 0.8650633666889845, 0.7808177265864169,
    0.6794095682990244, 0.5627571346686047, 0.4333953941292472, 0.2943928627014602, 0.14887433898163122, 0
};

static const double KRONROD_WEIGHTS[] = {
    0.011694638867371874, 0.032558162307964725, 0.054755896574351995, 0.07503967481091996, 0.0931254545836976,
    0.10938715880229764, 0.12349197626206584, 0.13470921731147334, 0.14277593857706009, 0.14773910490133849,
    0.1494455540029169
};

static const double GAUSS_WEIGHTS[] = {
    0, 0.06667134430868814, 0, 0.1494513491505806, 0, 0.21908636251598204, 0, 0.26926671930999635, 0,
    0.29552422471475287, 0
};

/* Stores the integral over one piece of the range, and an estimate of its error. */
static void integrate_piece(Case *c, Path path, double low, double high, double *areas, double *errors, int piece)
{
    double values[21];
    double fine = 0, coarse = 0, spread = 0;
    const double half = (high - low) / 2;
    for (int i = 0; i < 21; i++) {
        const int k = i <= 10 ? i : 20 - i;
        values[i] = trial(c, path, (low + high) / 2 + (i <= 10 ? -half : half) * KRONROD_POINTS[k]);
        fine += KRONROD_WEIGHTS[k] * values[i];
        coarse += GAUSS_WEIGHTS[k] * values[i];
    }
    for (int i = 0; i < 21; i++) spread += KRONROD_WEIGHTS[i <= 10 ? i : 20 - i] * fabs(values[i] - fine / 2);
    areas[piece] = fine * half;
    errors[piece] = spread > 0 ? fabs(half) * spread * smaller(1, pow(200 * fabs(fine - coarse) / spread, 1.5)) : 0;
}

#define MAX_PIECES 200

/* Halves the piece with the largest error, until the whole is good to ten digits. */
static double integral(Case *c, Path path, double low, double high)
{
    double starts[MAX_PIECES];
    double ends[MAX_PIECES];
    double areas[MAX_PIECES];
    double errors[MAX_PIECES];
    double area = 0, error = 0;
    int small_points = 0;
    if (!can_search(c, smaller(low, high), larger(low, high)) || low == high) return 0;
    starts[0] = low;
    ends[0] = high;
    integrate_piece(c, path, low, high, areas, errors, 0);
    for (int pieces = 1; !c->stop; pieces++) {
        int worst = 0;
        area = error = 0;
        for (int i = 0; i < pieces; i++) {
            area += areas[i];
            error += errors[i];
            if (errors[i] > errors[worst]) worst = i;
        }
        const double middle = (starts[worst] + ends[worst]) / 2;
        const int is_spent = pieces == MAX_PIECES || fabs(ends[worst] - middle) < 1e-13 * fabs(middle);
        if (is_spent || error <= 1e-10 * fabs(area)) break;
        starts[pieces] = middle;
        ends[pieces] = ends[worst];
        ends[worst] = middle;
        integrate_piece(c, path, starts[worst], middle, areas, errors, worst);
        integrate_piece(c, path, middle, ends[pieces], areas, errors, pieces);
    }
    if (error <= 1e-6 * fabs(area)) return area;
    /* Parts that cancel leave a small integral with the error of large ones. */
    for (int i = 1; i < 9; i++) {
        if (error > 1e-6 * fabs(trial(c, path, spaced(low, high, 10, i)) * (high - low))) small_points++;
    }
    return small_points > 4 ? halt(c, INVALID, NO_CONVERGENCE) : area;
}

static int is_met(Case *c, double truth)
{
    return !c->stop && truth != 0;
}

/* Whether a condition is known to hold. One with no value is no error here. */
static int is_sure(Case *c, double truth)
{
    const int sure = is_met(c, truth);
    c->stop = 0;
    return sure;
}

/* The state that follows from a requirement that is not met. With BAD_INPUT the stop stands. */
static int unmet(Case *c, int if_false, int if_missing, int if_null, int if_refused)
{
    const int state = !c->stop ? if_false : c->stop == MISSING ? if_missing : c->stop == NO_VALUE ? if_null
        : c->stop == REFUSED ? if_refused : BAD_INPUT;
    if (state != BAD_INPUT) c->stop = 0;
    return state;
}

/* Notes the state of a limit, criterion or remark. Gives 0 if the case is bad input. */
static int judge(Case *c, int step, int state)
{
    c->finding[step] = state;
    blame(c, step);
    return !c->stop;
}

/* To break a physical limit is bad input. */
static int insist(Case *c, int step, int state, int cause)
{
    if (state == OUTSIDE) halt(c, REFUSED, cause);
    return judge(c, step, state);
}

/* Notes whether a result has a value. An optional one is left out if the inputs do not allow it. */
static int want(Case *c, int step, double value, int is_optional)
{
    c->value[step] = value;
    if (c->stop == NO_VALUE || (is_optional && (c->stop == MISSING || c->stop == REFUSED))) {
        c->finding[step] = c->stop == NO_VALUE ? NO_VALUE : 0;
        c->stop = 0;
        return 1;
    }
    return judge(c, step, HAS_VALUE);
}

/* Keeps the governing ratio. `stand_in` counts for a criterion that has none. */
static void weigh(Case *c, double ratio, double stand_in)
{
    c->ratio = larger(c->ratio, is_sure(c, isfinite(ratio)) ? ratio : stand_in);
}
