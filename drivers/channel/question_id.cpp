#include "drivers/channel/question_id.hpp"

#include <atomic>

namespace tactus::drivers {

QuestionId newQuestionId() {
  static std::atomic<std::uint64_t> last = 0;
  return QuestionId(++last);
}

}  // namespace tactus::drivers
