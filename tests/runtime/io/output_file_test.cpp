// Files that are replaced only by complete ones.
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>

#include "support/scratch.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

namespace fs = std::filesystem;

std::ptrdiff_t files_in(const Scratch& files) {
  return std::distance(fs::directory_iterator{files.path("")}, {});
}

TEST(OutputFile, LeavesTheOlderFileUntilItIsFinished) {
  const Scratch files;
  const fs::path older = files.write("result", "old");
  fs::permissions(older, fs::perms::owner_read | fs::perms::owner_write);
  fs::create_symlink("result", files.path("link"));
  for (const char* name : {"result", "link"}) OutputFile{files.path(name)}.stream() << "half";
  EXPECT_EQ(contents(older), "old");

  OutputFile file{files.path("link")};
  file.stream() << "new";
  file.finish();
  EXPECT_EQ(contents(older), "new");
  EXPECT_EQ(fs::status(older).permissions(), fs::perms::owner_read | fs::perms::owner_write);
  EXPECT_TRUE(fs::is_symlink(files.path("link")));
  EXPECT_EQ(files_in(files), 2);
}

TEST(OutputFile, TakesOverTheDraftOfAKilledRun) {
  const Scratch files;
  files.write("result.tactus-draft", "a longer text");
  OutputFile file{files.path("result")};
  file.stream() << "new";
  file.finish();
  file.finish();
  EXPECT_EQ(contents(files.path("result")), "new");
  EXPECT_EQ(files_in(files), 1);
}

TEST(OutputFile, KeepsAResultThatCannotBePutInItsPlace) {
  const Scratch files;
  {
    OutputFile file{files.path("result")};
    file.stream() << "new";
    files.write("result/in the way", "");
    EXPECT_THAT(error_of<Error>([&] { file.finish(); }), HasSubstr("the result is in"));
  }
  EXPECT_EQ(contents(files.path("result.tactus-draft")), "new");
}

TEST(OutputFile, IsRefusedAtOnceIfItCannotBeWritten) {
  const Scratch files;
  const auto refusal = [&](const char* name) {
    return error_of([&] { const OutputFile file{files.path(name)}; });
  };
  EXPECT_THAT(refusal("no/folder"), HasSubstr("no/folder: cannot be written: No such file"));
  EXPECT_THAT(refusal("."), HasSubstr("cannot be written: Is a directory"));
  const OutputFile first{files.path("twice")};
  EXPECT_THAT(refusal("twice"), HasSubstr("is named for two outputs"));
}

TEST(OutputFile, RespectsAFileThatIsReadOnly) {
  const Scratch files;
  fs::permissions(files.path(""), fs::perms::all);
  fs::permissions(files.write("kept", "old"), fs::perms::owner_read);
  const auto try_as_a_user = [&] {
    if (geteuid() == 0 && setuid(65534) != 0) std::_Exit(1);
    std::cerr << error_of([&] { const OutputFile file{files.path("kept")}; });
    std::_Exit(0);
  };
  EXPECT_EXIT(try_as_a_user(), testing::ExitedWithCode(0),
              "kept: cannot be written: Permission denied");
}

TEST(OutputFile, KeepsTheOlderFileIfThereIsNoRoomForTheNew) {
  const Scratch files;
  const fs::path older = files.write("result", "old");
  const auto run_out_of_room = [&] {
    const rlimit room{1000, 1000};
    setrlimit(RLIMIT_FSIZE, &room);
    std::ignore = std::signal(SIGXFSZ, SIG_IGN);
    std::cerr << error_of<Error>([&] {
      OutputFile file{older};
      file.stream() << std::string(2000, 'x');
      file.finish();
    });
    std::_Exit(0);
  };
  EXPECT_EXIT(run_out_of_room(), testing::ExitedWithCode(0),
              "result: cannot be written: File too large");
  EXPECT_EQ(contents(older), "old");
  EXPECT_EQ(files_in(files), 1);
}

TEST(OutputFile, WritesThroughTheOneDescriptorThatHasTheLock) {
  const Scratch files;
  OutputFile file{files.path("result")};
  file.stream() << "new" << std::flush;
  const auto is_draft = [&files](const fs::path& descriptor) {
    std::error_code ignored;
    return fs::equivalent(descriptor, files.path("result.tactus-draft"), ignored);
  };
  EXPECT_EQ(std::ranges::count_if(fs::directory_iterator{"/proc/self/fd"}, is_draft), 1);
}

TEST(OutputFile, CanSeekAndTakesMoreThanItsBuffer) {
  const Scratch files;
  OutputFile file{files.path("result")};
  const std::string text(100'000, 'x');
  file.stream() << '?' << text;
  EXPECT_EQ(file.stream().tellp(), 100'001);
  file.stream().seekp(0) << '!';
  file.finish();
  EXPECT_EQ(contents(files.path("result")), '!' + text);
  file.stream() << "too late";
  EXPECT_THROW(file.check(), Error);
}

TEST(OutputFile, GrowsInItsPlaceOnceItIsCommitted) {
  const Scratch files;
  const fs::path older = files.write("result", "old");
  {
    OutputFile file{older};
    EXPECT_FALSE(file.is_direct());
    file.stream() << "one";
    file.commit();
    EXPECT_EQ(contents(older), "one");
    file.stream() << " two";
  }
  EXPECT_EQ(contents(older), "one two");
  EXPECT_EQ(files_in(files), 1);
  EXPECT_TRUE(OutputFile{"/dev/null"}.is_direct());
}

TEST(OutputFile, RemovesTheDraftsOfItsOwnProcessAlone) {
  const Scratch files;
  const OutputFile parents{files.path("parent")};
  const auto end_abruptly = [&] {
    OutputFile finished{files.path("finished")};
    finished.finish();
    const OutputFile first{files.path("first")};
    const OutputFile second{files.path("second")};
    OutputFile::remove_drafts();
    std::_Exit(0);
  };
  EXPECT_EXIT(end_abruptly(), testing::ExitedWithCode(0), "");
  EXPECT_TRUE(fs::exists(files.path("parent.tactus-draft")));
  EXPECT_TRUE(fs::exists(files.path("finished")));
  EXPECT_EQ(files_in(files), 2);
}

}  // namespace
}  // namespace tactus::test
