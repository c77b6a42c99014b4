// A check and then an act, on an atomic member of an object on the stack.
#include <atomic>
#include <thread>

struct Account {
  std::atomic<int> balance = 10;

  void withdraw() {
    if (balance >= 10) {
      balance -= 10;
    }
  }
};

int main() {
  Account account;
  std::thread first([&] { account.withdraw(); });
  std::thread second([&] { account.withdraw(); });
  first.join();
  second.join();
  return account.balance < 0 ? 1 : 0;
}
