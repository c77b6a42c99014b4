#include <drts/drts.h>

int main(void) {
  drts_phase("only");
  return 0;
}
