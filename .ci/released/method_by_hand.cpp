#include <iostream>
#include <shmc/shmc.hpp>
int main() {
const shmc::Model model{.mixture = {shmc::gaussian_component(0.7, {1}, {{2}}),
                                    shmc::gaussian_component(0.5, {-2}, {{1}})}};
const double h = 0.5;

shmc::Chain by_hand(model, {.seed = 7});
by_hand.switch_regime(h / 2);
by_hand.flight(h / 2);
by_hand.kick(h);
by_hand.flight(h / 2);
by_hand.switch_regime(h / 2);

shmc::Chain by_word(model, {.seed = 7});
by_word.advance(shmc::Scheme("SEBES"), h);
return by_word.state().position == by_hand.state().position ? 0 : 1;
}
