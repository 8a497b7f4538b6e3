// From a model file to a design. Sizes are checked here, before any model is built.
#include <charconv>
#include <map>
#include <tactus/machine/design.hpp>

#include "fields.hpp"

namespace tactus::machine {
namespace {

constexpr std::size_t max_models = 1'000'000;
constexpr std::size_t max_wires = 10'000'000;
constexpr std::size_t max_parts = 20'000'000;

/// Gives each name the next index, and finds it again.
class Names {
 public:
  std::size_t add(std::string_view name) {
    return indices_.try_emplace(name, indices_.size()).first->second;
  }

  [[nodiscard]] std::size_t find(std::string_view name, const Field& field,
                                 std::string_view what) const {
    if (const auto found = indices_.find(name); found != indices_.end()) return found->second;
    std::vector<std::string_view> known;
    known.reserve(indices_.size());
    for (const auto& entry : indices_) known.push_back(entry.first);
    field.refuse(fmt::format("{} is not {}{}", name, what, text::did_you_mean(name, known)));
  }

  [[nodiscard]] std::vector<std::string> in_order() const {
    std::vector<std::string> names(indices_.size());
    for (const auto& [name, index] : indices_) names[index] = name;
    return names;
  }

 private:
  std::map<std::string_view, std::size_t> indices_;
};

struct Vocabulary {
  std::string state;  // "a state of NAME"
  Names states;
  Names inputs;
  Names outputs;
};

/// One duration, or the least and the most.
void read_work(const Field& field, Design::State& state) {
  if (!field.node->is_array()) {
    state.work = field.finite_duration();
    return;
  }
  const std::vector<Field> ends = field.elements();
  if (ends.size() != 2)
    field.refuse(R"(a range has the least and the most, like ["200us", "1ms"])");
  state.work = ends[0].finite_duration();
  state.max_work = ends[1].finite_duration();
  if (state.max_work < state.work)
    field.refuse(fmt::format("the least, {}, is more than the most, {}", to_string(state.work),
                             to_string(*state.max_work)));
}

Design::State read_state(const Field& table, Vocabulary& words) {
  table.allow_only({"after", "emit", "next", "on", "deadline", "wcet", "work", "optional",
                    "preemptible", "activity"});
  const auto state_named = [&words](const Field& field) {
    return words.states.find(field.text(), field, words.state);
  };
  Design::State state;
  state.name = table.key;
  if (const auto field = table.find("after")) state.after = field->duration();
  if (const auto field = table.find("wcet")) state.work = state.wcet = field->finite_duration();
  if (const auto field = table.find("work")) read_work(*field, state);
  if (const auto field = table.find("activity")) state.activity = field->finite_duration();
  if (const auto field = table.find("optional")) state.optional = field->flag();
  if (const auto field = table.find("preemptible")) state.preemptible = field->flag();
  if (table.find("next") || !state.after.is_infinite())
    state.next = state_named(table.require("next"));
  if (const auto field = table.find("deadline")) {
    state.deadline = field->duration();
    if (state.deadline < state.after) {
      field->refuse(fmt::format(
          "{} comes before the release at after = {}; both count from the state's start",
          to_string(state.deadline), to_string(state.after)));
    }
  }
  if (const auto field = table.find("emit")) {
    for (const Field& port : field->members())
      state.emit.emplace_back(words.outputs.add(port.key), port.value());
  }
  if (const auto field = table.find("on")) {
    for (const Field& port : field->members())
      state.on.emplace_back(words.inputs.add(port.key), state_named(port));
  }
  return state;
}

Design::Model read_model(const Field& table, Vocabulary& words) {
  table.allow_only(
      {"initial", "count", "worker", "input_wcet", "min_interarrival", "confluent", "states"});
  if (table.key.empty()) table.refuse("a model needs a name");
  Design::Model model;
  model.name = table.key;
  if (const auto field = table.find("count")) model.count = field->count(1, max_models);
  if (const auto field = table.find("worker"))
    model.worker = static_cast<unsigned>(field->count(0, INT32_MAX));
  if (const auto field = table.find("input_wcet")) model.input_wcet = field->finite_duration();
  if (const auto field = table.find("min_interarrival"))
    model.min_interarrival = field->finite_duration();
  if (const auto field = table.find("confluent")) {
    Names orders;
    orders.add("internal-first");
    orders.add("external-first");
    model.external_first = orders.find(field->text(), *field, "an order") == 1;
  }

  words.state = "a state of " + model.name;
  const std::vector<Field> states = table.require("states").members_in_file_order();
  for (const Field& state : states) words.states.add(state.key);
  const Field initial = table.require("initial");
  model.initial = words.states.find(initial.text(), initial, words.state);
  for (const Field& state : states) model.states.push_back(read_state(state, words));
  model.inputs = words.inputs.in_order();
  model.outputs = words.outputs.in_order();
  return model;
}

Endpoint read_endpoint(const Field& field, Endpoint::Kind wrong_way) {
  const std::string& written = field.text();
  Endpoint endpoint;
  try {
    endpoint = parse_endpoint(written);
  } catch (const SetupError& error) {
    field.refuse(error.what());
  }
  if (endpoint.kind == wrong_way) field.refuse(written + " goes the other way");
  return endpoint;
}

unsigned read_rank(const Field& table, const Endpoint& endpoint) {
  const auto field = table.find("rank");
  if (!field) return 0;
  const auto rank = static_cast<unsigned>(field->count(0, max_workers - 1));
  if (rank != 0 && endpoint.kind != Endpoint::Kind::tcp && endpoint.kind != Endpoint::Kind::udp)
    field->refuse("only rank 0 has " + to_string(endpoint));
  return rank;
}

GatewayLimits read_limits(const Field& table) {
  table.allow_only({"line_bytes", "lines_per_second", "peers", "backlog_bytes", "linger"});
  GatewayLimits limits;
  if (const auto field = table.find("line_bytes")) limits.line_bytes = field->count(1, INT32_MAX);
  if (const auto field = table.find("lines_per_second"))
    limits.lines_per_second = static_cast<double>(field->count(1, INT32_MAX));
  if (const auto field = table.find("peers")) limits.peers = field->count(1, INT32_MAX);
  if (const auto field = table.find("backlog_bytes"))
    limits.backlog_bytes = field->count(1, INT32_MAX);
  if (const auto field = table.find("linger")) limits.linger = field->duration();
  return limits;
}

class Reader {
 public:
  Design read(const Field& root) {
    root.allow_only({"models", "couplings", "inputs", "sensors", "actuators", "chains", "limits"});
    for (const Field& table : root.require("models").members_in_file_order()) add_model(table);
    if (const auto tables = root.find("couplings")) {
      for (const Field& table : tables->elements()) read_coupling(table);
    }
    if (const auto tables = root.find("inputs")) {
      for (const Field& table : tables->elements()) read_input(table);
    }
    if (const auto tables = root.find("sensors")) {
      for (const Field& table : tables->elements()) read_sensor(table);
    }
    if (const auto tables = root.find("actuators")) {
      for (const Field& table : tables->elements()) read_actuator(table);
    }
    if (const auto tables = root.find("chains")) {
      for (const Field& table : tables->elements()) read_chain(table);
    }
    if (const auto table = root.find("limits")) design_.limits = read_limits(*table);
    return std::move(design_);
  }

 private:
  void add_model(const Field& table) {
    model_names_.add(table.key);
    const Design::Model& model =
        design_.models.emplace_back(read_model(table, words_.emplace_back()));
    const std::size_t copies = model.count.value_or(1);
    models_ += copies;
    parts_ += copies * (model.states.size() + model.inputs.size() + model.outputs.size());
    if (models_ > max_models)
      table.refuse(fmt::format("the file is past the limit of {} models", max_models));
    if (parts_ > max_parts)
      table.refuse(
          fmt::format("the copies take the file past the limit of {} states and ports", max_parts));
  }

  void read_coupling(const Field& table) {
    table.allow_only({"from", "to", "delay", "priority"});
    const auto delay = table.find("delay");
    const Design::End from = read_end(table.require("from"), false);
    const Design::End to = read_end(table.require("to"), true);
    design_.couplings.push_back({from, to, delay ? delay->finite_duration() : Duration{}});
    if (const auto field = table.find("priority")) {
      Names priorities;
      priorities.add("normal");
      priorities.add("urgent");
      design_.couplings.back().priority =
          static_cast<Priority>(priorities.find(field->text(), *field, "a priority"));
    }
    count_wires(table, (from.past_last - from.first) * (to.past_last - to.first));
  }

  void read_input(const Field& table) {
    table.allow_only({"at", "to", "value"});
    const auto value = table.find("value");
    const Design::End to = read_end(table.require("to"), true);
    design_.inputs.push_back(
        {table.require("at").finite_duration(), to, value ? value->value() : ""});
    count_wires(table, to.past_last - to.first);
  }

  void read_sensor(const Field& table) {
    table.allow_only({"from", "to", "line", "rank"});
    const auto line = table.find("line");
    const Design::End to = read_end(table.require("to"), true);
    design_.sensors.push_back(
        {read_endpoint(table.require("from"), Endpoint::Kind::standard_output), to,
         line ? std::optional{line->value()} : std::nullopt});
    design_.sensors.back().rank = read_rank(table, design_.sensors.back().from);
    count_wires(table, to.past_last - to.first);
  }

  void read_actuator(const Field& table) {
    table.allow_only({"from", "to", "rank"});
    const Design::End from = read_end(table.require("from"), false);
    design_.actuators.push_back(
        {from, read_endpoint(table.require("to"), Endpoint::Kind::standard_input)});
    design_.actuators.back().rank = read_rank(table, design_.actuators.back().to);
    count_wires(table, from.past_last - from.first);
  }

  void read_chain(const Field& table) {
    constexpr std::size_t max_chains = 1000;
    table.allow_only({"name", "from", "to", "deadline"});
    const Field name = table.require("name");
    if (name.text().empty() || name.text().size() > max_name_bytes)
      name.refuse(fmt::format("a chain's name has from 1 to {} bytes", max_name_bytes));
    if (std::ranges::count(design_.chains, name.text(), &Design::Chain::name) > 0)
      name.refuse("there is already a chain named " + name.text());
    if (design_.chains.size() == max_chains)
      table.refuse(fmt::format("the file is past the limit of {} chains", max_chains));
    const Design::End from = read_end(table.require("from"), false);
    const Design::End to = read_end(table.require("to"), false);
    if (!leads(from, to.model))
      table.require("to").refuse(
          fmt::format("no couplings lead there from {}", table.require("from").text()));
    const auto deadline = table.find("deadline");
    design_.chains.push_back({name.text(), from, to, deadline ? deadline->duration() : infinity});
    count_wires(table, (from.past_last - from.first) + (to.past_last - to.first));
  }

  /// Without telling copies apart.
  [[nodiscard]] bool leads(const Design::End& from, std::size_t model) const {
    std::vector<std::vector<std::size_t>> receivers(design_.models.size());
    std::vector<std::size_t> left;
    for (const Design::Coupling& coupling : design_.couplings) {
      receivers[coupling.from.model].push_back(coupling.to.model);
      if (coupling.from.model == from.model && coupling.from.port == from.port)
        left.push_back(coupling.to.model);
    }
    while (!left.empty() && left.back() != model) {
      const std::vector<std::size_t> onward = std::move(receivers[left.back()]);
      left.pop_back();
      left.insert(left.end(), onward.begin(), onward.end());
    }
    return !left.empty() || from.model == model;
  }

  void count_wires(const Field& table, std::size_t more) {
    wires_ += more;
    if (wires_ > max_wires)
      table.refuse(fmt::format("the copies take the file past the limit of {} couplings and inputs",
                               max_wires));
  }

  /// "NAME.port" or "NAME[copy].port"
  [[nodiscard]] Design::End read_end(const Field& field, bool is_input) const {
    const std::string_view written = field.text();
    const std::size_t dot = written.rfind('.');
    if (dot == std::string_view::npos)
      field.refuse(fmt::format(R"(expected "MODEL.port", not "{}")", written));
    std::string_view name = written.substr(0, dot);
    std::optional<std::size_t> copy;
    if (const std::size_t open = name.rfind('[');
        name.ends_with(']') && open != std::string_view::npos) {
      std::size_t number = 0;
      const auto [stop, error] = std::from_chars(name.begin() + open + 1, name.end(), number);
      if (error == std::errc{} && stop + 1 == name.end()) {
        copy = number;
        name = name.substr(0, open);
      }
    }

    const std::size_t model = model_names_.find(name, field, "a model");
    const std::size_t count = design_.models[model].count.value_or(1);
    if (copy >= count)
      field.refuse(fmt::format("the copies of {} are numbered from 0 to {}", name, count - 1));
    const Names& ports = is_input ? words_[model].inputs : words_[model].outputs;
    const std::string what =
        fmt::format("a port in any {} table of {}", is_input ? "`on`" : "`emit`", name);
    return {model, copy.value_or(0), copy ? *copy + 1 : count,
            ports.find(written.substr(dot + 1), field, what)};
  }

  Design design_;
  Names model_names_;
  std::vector<Vocabulary> words_;  // By model.
  std::size_t models_ = 0;
  std::size_t parts_ = 0;
  std::size_t wires_ = 0;
};

}  // namespace

Design read_design(const std::filesystem::path& file) {
  const toml::table root = read_toml(file);
  return Reader{}.read({"the file", &root});
}

}  // namespace tactus::machine
