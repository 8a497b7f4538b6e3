// Files as people save them, and input that is past a limit.
#include <fmt/format.h>

#include "support/support.hpp"
#include "tools/program.hpp"

namespace tactus::test {
namespace {

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

std::string repeated(std::string_view text, int times) {
  std::string all;
  for (int i = 0; i < times; ++i) all += text;
  return all;
}

struct Sample {
  std::string file;
  std::string comment;
  /// With FILE for the file, and ending with a flag that writes the result.
  std::string command;
  std::vector<std::pair<std::string, std::string>> spellings;
};

class AnyWayOfSaving : public testing::TestWithParam<Sample> {};

TEST_P(AnyWayOfSaving, GivesTheSameResult) {
  const Sample& sample = GetParam();
  const std::filesystem::path stored = TACTUS_TESTS "/formats/1";
  const Scratch files;
  const auto result_of = [&](const std::string& text, const std::string& encoding = "UTF-8") {
    const std::string file = files.path("variant").string();
    const Finished run =
        tactus(replaced(sample.command, "FILE", file) + ' ' + files.path("result").string(),
               fmt::format("iconv -f UTF-8 -t {} {} >{} && cd '{}' &&", encoding,
                           files.write("text", text).string(), file, stored.string()));
    return run.status == 0 ? contents(files.path("result")) : run.err;
  };
  const std::string plain = contents(stored / sample.file);
  const std::string expected = result_of(plain);
  ASSERT_GT(std::ranges::count(expected, '\n'), 5) << expected;

  const std::string foreign = sample.comment + " Größe in µs, 温度\n" + plain;
  const std::string windows = "\ufeff" + replaced(foreign, "\n", "\r\n");
  for (const char* encoding : {"UTF-8", "UTF-16LE", "UTF-16BE"})
    EXPECT_EQ(result_of(windows, encoding), expected) << encoding;
  EXPECT_EQ(result_of(replaced(plain, "\n", " \t\n\n")), expected);
  EXPECT_EQ(result_of(plain.substr(0, plain.size() - 1)), expected);
  for (const auto& [from, to] : sample.spellings) {
    ASSERT_THAT(plain, HasSubstr(from));
    EXPECT_EQ(result_of(replaced(plain, from, to)), expected) << to;
  }
}

INSTANTIATE_TEST_SUITE_P(
    Input, AnyWayOfSaving,
    testing::Values(
        Sample{"model.toml",
               "#",
               "run FILE --mode logical --until 10ms --outputs",
               {{" = ", "\t=\t"}, {"ms\"", " ms\""}, {"us\"", "µs\""}, {"500us", "0.5ms"}}},
        Sample{"placement.toml",
               "#",
               "run model.toml --mode predict --until 10ms --placement FILE --timeline",
               {{" = ", "\t=\t"}}},
        Sample{"network.cfg",
               "//",
               "noc FILE --cycles 100 --write-packets",
               {{" = ", "\t=\t"}, {" = ", "="}}},
        Sample{"packets.csv",
               "#",
               "noc network.cfg --packets FILE --write-packets",
               {{",", ";"},
                {",", "\t"},
                {"cycle,source", "Cycle,SOURCE"},
                {"cycle,", "Packets of Monday\n,,,\ncycle,"}}}),
    [](const testing::TestParamInfo<Sample>& sample) {
      return replaced(sample.param.file, ".", "_");
    });

TEST(Input, NamesNeedNotBeAscii) {
  const Scratch files;
  const std::string model = files.write("größe.toml", R"([models."温度"]
    initial = "früh" # .................................... '
    states."früh" = { after = "1 ms", emit = { "→" = "é....................." }, next = "früh" })");
  EXPECT_THAT(tactus("run " + model + " --mode logical --until 2ms --outputs /dev/stdout").out,
              HasSubstr("1000000,温度,→,é..."));
}

TEST(Input, PastALimitIsRefusedBeforeMemoryIsTaken) {
  const Scratch files;
  int count = 0;
  const auto file = [&](const std::string& text) {
    return files.write(std::to_string(++count), text).string();
  };
  const auto run = [&](const std::string& text) { return "run --until 1ms " + file(text); };
  const std::string copies = "\ncount = 1000000\ninitial = 's'\nstates.s = {}\n";
  for (const auto& [arguments, cause] : std::vector<std::pair<std::string, std::string>>{
           {"noc k=100000", "k takes 1 to 32768"},
           {"noc k=2000", "limit of 1048576 nodes"},
           {"noc k=1024 num_vcs=50", "limit of 100000000 channels"},
           {"noc " + file(repeated("k=4;", 100'001)), "limit of 100000 settings"},
           {"noc --cycles 9000000000000000000", "292 years"},
           {"noc /dev/zero", "not a text file"},
           {"noc --packets " + file(repeated("1", 100'000)), "longer than 65536 bytes"},
           {"noc --cpus 0-65535,0-65535", "more than 65536 CPUs"},
           {"example robot --replay /dev/zero", "not a recording"},
           {"example gpt --until 1,5ms", "write a decimal point"},
           {"example gpt --until 9999999999999s", "292 years"},
           {run("[models.a]\ncount = 1000000000"),
            ":2: count: 1000000000 is not from 1 to 1000000"},
           {run("[models.a]\ninput_wcet = '10000000000s'"),
            ":2: input_wcet: \"10000000000s\" is not"},
           {run("[models." + repeated("a", 256) + ']' + copies), "limit of 255 bytes"},
           {run("[models.a]" + copies +
                "states.t.emit = {a=1, b=1, c=1, d=1, e=1, f=1, g=1, h=1}\n"
                "states.u.on = {a='s', b='s', c='s', d='s', e='s', f='s', g='s', h='s'}\nstates.v "
                "= {}\nstates.w = {}"),
            "limit of 20000000 states and ports"},
           {run("a = " + repeated("[", 100'000)), "nested value depth"},
           {run("\n[a" + repeated(".a", 100'000) + ']'),
            ":2: the key is past the limit of 16 parts"},
           {run(R"(x = {y = """\"'#"""", a)" + repeated(".'='.\",\"", 100'000) + " = 1}"),
            "limit of 16 parts"}}) {
    const Finished refused = tactus(arguments);
    EXPECT_EQ(refused.status, 2) << arguments;
    EXPECT_THAT(refused.err, HasSubstr(cause));
  }
}

TEST(Output, NeverReplacesAnInput) {
  const Scratch files;
  const std::string text = contents(TACTUS_MODELS "/periodic_pair.toml");
  const std::filesystem::path model = files.write("model.toml", text);
  for (const char* command :
       {"analyze model.toml --write-placement", "run model.toml --outputs",
        "example robot --replay model.toml --trace", "noc k=2 model.toml --report"}) {
    const Finished refused =
        tactus(std::string{command} + " ./model.toml", "cd " + files.path("").string() + " &&");
    EXPECT_EQ(refused.status, 2);
    EXPECT_THAT(refused.err, HasSubstr("./model.toml would replace an input"));
  }
  EXPECT_EQ(contents(model), text);
}

TEST(Output, ToStandardOutputFollowsWhatWasThereAndComesBeforeTheSummary) {
  EXPECT_THAT(tactus("noc --cycles 1 --write-packets /dev/stdout", "echo first;").out,
              testing::MatchesRegex("first\n# tactus-trace.*# end\n8 x 8 mesh.*"));
}

TEST(Output, ABadPathIsRefusedBeforeTheRunAndAFullDiskFailsIt) {
  const std::string model = "'" TACTUS_MODELS "/periodic_pair.toml' ";
  const auto check = [](const std::string& command, const std::string& briefly,
                        const std::string& flags) {
    std::istringstream words{flags};
    for (std::string flag; words >> flag;) {
      const Finished refused =
          tactus(fmt::format("{} {} /no/such/folder", command, flag), "timeout 100");
      EXPECT_EQ(refused.status, 2) << command << flag;
      EXPECT_THAT(refused.err, HasSubstr("/no/such/folder: cannot be written"));
      const Finished failed = tactus(fmt::format("{} {} /dev/full", briefly, flag));
      EXPECT_EQ(failed.status, 1) << briefly << flag;
      EXPECT_THAT(failed.err, HasSubstr("/dev/full: cannot be written: No space left"));
    }
  };
  // The first of each pair would take hours.
  check("run " + model + "--until 99999s", "run " + model + "--until 1ms",
        "--outputs --timeline --record --report --trace --graph");
  check("profile " + model + "--until 99999s", "profile " + model + "--until 1ms --load 1",
        "--report");
  check("noc --cycles 9999999999", "noc --cycles 9", "--write-packets --report --trace --graph");
  check("noc --sweep 0.1 --cycles 9999999999", "noc --sweep 0.1 --cycles 9", "--csv --report");
  check("example robot --until 99999s", "example robot --until 1ms", "--outputs --record");
  check("analyze " + model, "analyze " + model, "--write-placement --report --graph");
}

}  // namespace
}  // namespace tactus::test
