#include "run/task.hpp"

#include <cstring>
#include <type_traits>

#include "crossq/sim/simulate.hpp"
#include "run/watch.hpp"
#include "run/worker.hpp"

namespace crossq::sim {
namespace wire {

constexpr std::string_view task_tag = "crossq " CROSSQ_VERSION " task\n";
constexpr std::string_view answer_tag = "crossq " CROSSQ_VERSION " answer\n";

void require(bool condition) {
  if (condition) return;
  throw model::InputError(
      "the executor passed on something other than this simulation's task or answer; it must call "
      "run_task of the same crossq version with the same model, and keep the answers in order");
}

struct Writer {
  std::string bytes;

  template <class T>
  void operator()(const T& value) {
    static_assert(std::is_trivially_copyable_v<T>);
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  }
  template <class T>
  void operator()(const std::vector<T>& values) {
    (*this)(values.size());
    for (const T& value : values) (*this)(value);
  }
  void operator()(const Grid& grid) {
    (*this)(grid.of);
    (*this)(grid.points);
  }
};

class Reader {
 public:
  Reader(std::string_view bytes, std::string_view tag) : bytes_(bytes) {
    require(bytes_.starts_with(tag));
    bytes_.remove_prefix(tag.size());
  }

  template <class T>
  void operator()(T& value) {
    require(bytes_.size() >= sizeof value);
    bytes_.copy(reinterpret_cast<char*>(&value), sizeof value);
    bytes_.remove_prefix(sizeof value);
  }
  template <class T>
  void operator()(std::vector<T>& values) {
    std::size_t size = 0;
    (*this)(size);
    require(size <= bytes_.size() / sizeof(double));
    values.resize(size);
    for (T& value : values) (*this)(value);
  }
  void operator()(Grid& grid) {
    (*this)(grid.of);
    (*this)(grid.points);
    require(static_cast<std::size_t>(grid.of) < model::all_distributions().size());
  }
  void finish() const { require(bytes_.empty()); }

 private:
  std::string_view bytes_;
};

template <class Channel, class... Fields>
void pass(Channel& channel, Fields&... fields) {
  (channel(fields), ...);
}

void pass_task(auto& channel, auto& plan, auto& unit, auto& time_limit) {
  pass(channel, plan.method, plan.seed, plan.warm_up, plan.stride, plan.graded,
       plan.leading_columns, plan.grids, unit, time_limit);
}

}  // namespace wire

std::string encode_task(const Plan& plan, const Unit& unit, double time_limit) {
  wire::Writer writer{std::string(wire::task_tag)};
  wire::pass_task(writer, plan, unit, time_limit);
  return std::move(writer.bytes);
}

std::string run_task(const model::Queue& queue, const model::Query& query, std::string_view task) {
  Plan plan;
  Unit unit;
  double time_limit = 0;
  wire::Reader reader(task, wire::task_tag);
  wire::pass_task(reader, plan, unit, time_limit);
  reader.finish();

  model::check(queue, query);
  const bool with_kernel = plan.method == Method::vector_cycles;
  wire::require((plan.method == Method::replications) == query.transient.has_value());
  wire::require(!with_kernel || queue.is_plain());
  const Worker worker(queue, query, with_kernel);
  wire::require(plan.leading_columns == (query.transient ? worker.transient()->columns()
                                                         : sum::count + query.tails.size()));

  Watch watch(time_limit, {});
  const Rows rows = worker.run(plan, unit, [&] { return watch.poll(); });
  const std::int64_t complete = rows.complete ? 1 : 0;
  wire::Writer writer{std::string(wire::answer_tag)};
  wire::pass(writer, unit.index, complete, rows.warm_up, rows.columns, rows.cells);
  return std::move(writer.bytes);
}

Rows decode_answer(std::string_view answer, const Plan& plan, const Unit& unit) {
  Rows rows;
  std::uint64_t index = 0;
  std::int64_t complete = 0;
  wire::Reader reader(answer, wire::answer_tag);
  wire::pass(reader, index, complete, rows.warm_up, rows.columns, rows.cells);
  reader.finish();
  wire::require(index == unit.index && rows.columns == plan.columns());
  rows.complete = complete != 0;
  return rows;
}

}  // namespace crossq::sim
