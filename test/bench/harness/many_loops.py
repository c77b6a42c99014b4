"""Writes a C function with any number of loops, in a fixed mix of shapes."""

from itertools import cycle, islice
from string import Template

OPENING = """\
struct channel {
  int length;
  int rows;
  int columns;
  int limit;
  int total;
  float gain;
  float state[4];
  float* input;
  float* output;
  int* counts;
};

void process(struct channel* channels, int n) {
"""

# Each loop has data and constants of its own, so that the optimizer can neither merge nor drop it.
VECTORIZABLE = """\
    const float* input = c->input;
    float* output = c->output;
    for (int i = 0; i < n; i++) {
      output[i] += input[i] * $k.5F;
    }
"""
FIELD_BOUNDED = """\
    for (int i = 0; i < c->length; i++) {
      c->counts[i] = c->counts[i] * 3 + $k;
    }
"""
SHORT_CONSTANT = """\
    for (int i = 0; i < 4; i++) {
      c->state[i] = c->state[i] * c->gain + $k;
    }
"""
NESTED = """\
    for (int row = 0; row < c->rows; row++) {
      float sum = $k;
      for (int column = 0; column < c->columns; column++) {
        sum += c->input[row * c->columns + column] * c->gain;
      }
      c->output[row] = sum;
    }
"""
BRANCHY = """\
    for (int i = 0; i < n; i++) {
      if (c->counts[i] < 0) {
        break;
      }
      if (c->counts[i] > c->limit) {
        c->counts[i] = c->limit;
      } else {
        c->total += c->counts[i] ^ $k;
      }
    }
"""
SHAPES = (VECTORIZABLE, FIELD_BOUNDED, SHORT_CONSTANT, NESTED, BRANCHY)


def source(loops: int) -> str:
    """A nest counts as one loop."""
    blocks = (
        f"  {{\n    struct channel* c = &channels[{k}];\n{Template(shape).substitute(k=k)}  }}\n"
        for k, shape in enumerate(islice(cycle(SHAPES), loops))
    )
    return f"{OPENING}{''.join(blocks)}  channels->total += n;\n}}\n"
