#pragma once

#include "tests/simulator/stage.hpp"

// docs/developers/testing.md says what each does and requires.
namespace xics::test {

std::unique_ptr<Story> story_of_edits(Stage& stage);
std::unique_ptr<Story> story_of_rot(Stage& stage);
std::unique_ptr<Story> story_of_lists(Stage& stage);
std::unique_ptr<Story> story_of_exports(Stage& stage);
std::unique_ptr<Story> story_of_definitions(Stage& stage);
std::unique_ptr<Story> story_of_accounts(Stage& stage);
std::unique_ptr<Story> story_of_incidents(Stage& stage);
std::unique_ptr<Story> story_of_clocks(Stage& stage);
std::unique_ptr<Story> story_of_tasks(Stage& stage);

}  // namespace xics::test
