// The ids by which askers and channels name a question.
#pragma once

#include <cstdint>

namespace tactus {

using QuestionId = std::uint64_t;

// Scripts, polls and other hosts share channels, so all of them take their ids from here.
QuestionId newQuestionId();

}  // namespace tactus
