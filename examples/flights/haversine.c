// A native extension with one function: the great-circle distance between two places.
#include <math.h>

#include "weft.h"

static const double EARTH_RADIUS_KM = 6371.0088;
static const double RADIANS_PER_DEGREE = 3.14159265358979323846 / 180;

static void haversine_km(WeftCall *call) {
  WEFT_EACH_ROW(call, row) {
    double lat0 = weft_float64(call, 0, row) * RADIANS_PER_DEGREE;
    double lng0 = weft_float64(call, 1, row) * RADIANS_PER_DEGREE;
    double lat1 = weft_float64(call, 2, row) * RADIANS_PER_DEGREE;
    double lng1 = weft_float64(call, 3, row) * RADIANS_PER_DEGREE;
    double north = sin((lat1 - lat0) / 2), east = sin((lng1 - lng0) / 2);
    double half_chord = sqrt(north * north + cos(lat0) * cos(lat1) * east * east);
    weft_set_float64(call, row, 2 * EARTH_RADIUS_KM * asin(half_chord));
  }
}

static int init(WeftSession *session) {
  return weft_define_scalar(session, "haversine_km", "float64, float64, float64, float64",
                            "float64", haversine_km);
}

WEFT_MODULE("haversine", init)
