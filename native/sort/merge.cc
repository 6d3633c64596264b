#include "sort/merge.h"

#include <algorithm>
#include <deque>
#include <utility>

namespace bulk {
namespace {

// A tournament in which each node keeps the loser of its match, so that a new key plays one match a level.
class LoserTree {
 public:
  explicit LoserTree(std::deque<RunCursor>& cursors) : losers_(cursors.size()) {
    for (RunCursor& cursor : cursors) players_.push_back({{}, &cursor, cursors.size() + players_.size(), false});
    for (Player& player : players_) advance(player);
    winner_ = play(1);
  }

  const RunCursor* top() const { return winner_->lead.high == kFinished ? nullptr : winner_->cursor; }
  // Whether a later run had the top key too.
  bool isTopReplaced() const { return winner_->isReplaced; }

  void pop() {
    Player* winner = winner_;
    advance(*winner);
    Lead lead = winner->lead;
    for (size_t node = winner->leaf / 2; node > 0; node /= 2) {
      Player* const loser = losers_[node];
      const Lead other = loser->lead;
      // Without a branch: runs take their turns in no order.
      const uint64_t swaps = -static_cast<uint64_t>(other == lead ? winsTie(*loser, *winner) : other < lead);
      const auto pick = [swaps](uint64_t kept, uint64_t swapped) { return kept ^ ((kept ^ swapped) & swaps); };
      const auto up = reinterpret_cast<uintptr_t>(winner), down = reinterpret_cast<uintptr_t>(loser);
      losers_[node] = reinterpret_cast<Player*>(pick(down, up));
      winner = reinterpret_cast<Player*>(pick(up, down));
      lead = {pick(lead.high, other.high), pick(lead.middle, other.middle), pick(lead.low, other.low)};
    }
    winner_ = winner;
  }

 private:
  // The bits that follow a key's head, 63 to a word, which leaves room for a carry. With integer ids they reach past an
  // edge's rank, and so settle nearly every match.
  struct Lead {
    uint64_t high, middle, low;

    bool operator==(const Lead& other) const {
      return ((high ^ other.high) | (middle ^ other.middle) | (low ^ other.low)) == 0;
    }
    bool operator<(const Lead& other) const { return high < other.high + (middle < other.middle + (low < other.low)); }
  };

  struct Player {
    Lead lead;
    RunCursor* cursor;
    size_t leaf;
    bool isReplaced;
  };

  static constexpr uint64_t kFinished = uint64_t{1} << 63;

  [[gnu::always_inline]] static void advance(Player& player) {
    RunCursor& cursor = *player.cursor;
    player.isReplaced = false;
    if (!cursor.next()) return void(player.lead = {kFinished, 0, 0});
    const auto word = [&](size_t at) { return at < cursor.keyWords() ? cursor.keyWord(at) : 0; };
    const uint64_t first = word(0), second = word(1), third = word(2);
    player.lead = {first >> 1, (first << 63 | second >> 1) >> 1, (second << 62 | third >> 2) >> 1};
  }

  // Of equal keys, the later run's comes first. Each of the others loses a match to one of them, and is marked then.
  // No key is a prefix of another.
  [[gnu::noinline]] static bool winsTie(Player& a, Player& b) {
    if (a.lead.high == kFinished) return false;
    const size_t words = std::min(a.cursor->keyWords(), b.cursor->keyWords());
    for (size_t word = 2; word < words; word++) {
      const uint64_t first = a.cursor->keyWord(word), second = b.cursor->keyWord(word);
      if (first != second) return first < second;
    }
    (a.leaf < b.leaf ? a : b).isReplaced = true;
    return a.leaf > b.leaf;
  }

  Player* play(size_t node) {
    if (node >= players_.size()) return &players_[node - players_.size()];
    Player *const left = play(2 * node), *const right = play(2 * node + 1);
    const bool leftWins = left->lead == right->lead ? winsTie(*left, *right) : left->lead < right->lead;
    losers_[node] = leftWins ? right : left;
    return leftWins ? left : right;
  }

  std::vector<Player> players_;
  std::vector<Player*> losers_;
  Player* winner_;
};

}  // namespace

void mergeRuns(const std::vector<std::string>& paths, const KeyRange& range, PairSink& sink,
               const Cancellation& cancellation, Cache cache) {
  constexpr size_t kReadAtOnce = 8 << 20, kLongestRead = 512 << 10;
  if (paths.empty()) return;
  std::deque<RunCursor> cursors;
  size_t roomNeeded = 0;
  const size_t readSize = std::min(kLongestRead, kReadAtOnce / paths.size());
  for (const std::string& path : paths)
    roomNeeded += cursors.emplace_back(path, range, cache, readSize).bytes.roomNeeded();
  const ScratchLoan room(roomNeeded);
  ThreadPool readers(/*limit=*/4);
  char* free = room.data();
  for (RunCursor& cursor : cursors) cursor.bytes.start(std::exchange(free, free + cursor.bytes.roomNeeded()), readers);
  for (LoserTree tree(cursors); const RunCursor* top = tree.top(); tree.pop()) {
    cancellation.check();
    if (tree.isTopReplaced()) {
      sink.replaced(top->key());
    } else {
      sink.put(top->key(), top->value());
    }
  }
}

}  // namespace bulk
