// The Synthesis ToolKit's instruments, behind a C interface.

#include <stk/ModalBar.h>
#include <stk/Shakers.h>

#include <vector>

namespace {

const unsigned BLOCK = 128;

// The loop is here, so that the compiler can inline each instrument's own tick.
template <class Instrument> void render(Instrument &instrument, float *output) {
    for (unsigned at = 0; at < BLOCK; ++at) {
        output[at] += static_cast<float>(instrument.Instrument::tick());
    }
}

std::vector<stk::ModalBar *> bars;
std::vector<stk::Shakers *> shakers;

}  // namespace

extern "C" {

void prepare(unsigned bar_count, unsigned shaker_count) {
    const int crunch = 9;
    stk::Stk::setSampleRate(48000);
    stk::Stk::setRawwavePath("/usr/share/stk/rawwaves/");
    while (bars.size() < bar_count) {
        bars.push_back(new stk::ModalBar());
        // As long a ring as ours, so that it never meets a denormal.
        for (unsigned mode = 0; mode < 4; ++mode) {
            bars.back()->setRatioAndRadius(mode, 1.0 + 2.3 * mode, 0.99997);
        }
    }
    while (shakers.size() < shaker_count) {
        shakers.push_back(new stk::Shakers(crunch));
    }
}

void ring_bars(bool strike, float *output) {
    for (unsigned at = 0; at < bars.size(); ++at) {
        if (strike) {
            bars[at]->noteOn(200 + 3 * at, 0.8);
        }
        render(*bars[at], output);
    }
}

// A shaker whose energy has run down does no work, so each is shaken in every block.
void shake(float *output) {
    const int energy = 128;
    for (stk::Shakers *shaker : shakers) {
        shaker->controlChange(energy, 64);
        render(*shaker, output);
    }
}
}
