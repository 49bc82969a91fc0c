#include "crossq/model/queue.hpp"

#include "family_math.hpp"

namespace crossq::model {

double Queue::load() const {
  return service.mean() / (static_cast<double>(batch) * arrival.mean());
}

std::string Queue::notation() const {
  const auto letter = [](const Law& law) { return law.is_exponential() ? "M" : "GI"; };
  return fmt::format("{}/{}{}/1{}", letter(arrival), letter(service),
                     batch > 1 ? fmt::format("[{},{}]", threshold, batch) : "",
                     room ? fmt::format("-{}", *room) : "");
}

bool Queue::never_falls_behind() const {
  return service.highest() <= static_cast<double>(batch) * arrival.lowest() * (1 + rounding);
}

bool Queue::has_steady_state() const {
  // A load of exactly 1 can be computed as a little less.
  return room || load() < 1 - 8 * rounding || never_falls_behind();
}

void check_discipline(std::int64_t threshold, std::int64_t batch,
                      std::optional<std::int64_t> room) {
  require(threshold >= 1, "--threshold", "at least 1", static_cast<double>(threshold));
  require(batch >= 1, "--batch", "at least 1", static_cast<double>(batch));
  if (room) require(*room >= 0, "--room", "0 or more", static_cast<double>(*room));
  if (threshold > batch) {
    throw InputError(fmt::format(
        "the threshold ({}) is above the batch size ({}); lower --threshold or raise --batch",
        threshold, batch));
  }
  if (room && threshold > *room && (*room > 0 || batch > 1)) {
    throw InputError(fmt::format(
        "the threshold ({}) is above the waiting room ({}), so service would never start; lower "
        "--threshold or raise --room",
        threshold, *room));
  }
}

void check(const Queue& queue) {
  check_discipline(queue.threshold, queue.batch, queue.room);
  if (queue.arrival.mean() == 0) {
    throw InputError("every gap between arrivals is 0; give --arrival a positive mean");
  }
  if (queue.arrival.mean() == infinity || queue.service.mean() == infinity) {
    throw InputError(
        fmt::format("the mean {} is infinite; give pareto a shape above 1",
                    queue.arrival.mean() == infinity ? "gap between arrivals" : "service time"));
  }
}

void check_steady_state(const Queue& queue) {
  check(queue);
  if (queue.has_steady_state()) return;
  throw UnstableError(fmt::format(
      "the queue is unstable: its load is {:.6g}, and a steady state needs a load below 1. Lower "
      "it (--load 0.9), limit the waiting room (--room N), or follow the first customers "
      "(--transient N)",
      queue.load()));
}

Queue with_load(Queue queue, double load) {
  require_positive("--load", load);
  check(queue);
  if (queue.service.mean() == 0) {
    throw InputError("--load cannot be reached, since every service time is 0");
  }
  queue.arrival = queue.arrival.scaled(queue.load() / load);
  return queue;
}

}  // namespace crossq::model
