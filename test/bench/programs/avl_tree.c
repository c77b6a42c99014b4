// Pointer chasing and recursion: insertions, look-ups and removals in an AVL tree.
#include "bench.h"

enum { kKeys = 8192, kOperationsPerRound = 5000 };

struct node {
  struct node* left;
  struct node* right;
  uint32_t key;
  int height;
};

static int height(const struct node* node) {
  return node != NULL ? node->height : 0;
}

static int skew(const struct node* node) {
  return height(node->left) - height(node->right);
}

static struct node* update_height(struct node* node) {
  node->height = 1 + height(skew(node) > 0 ? node->left : node->right);
  return node;
}

static struct node* rotate_left(struct node* node) {
  struct node* top = node->right;
  node->right = top->left;
  top->left = update_height(node);
  return update_height(top);
}

static struct node* rotate_right(struct node* node) {
  struct node* top = node->left;
  node->left = top->right;
  top->right = update_height(node);
  return update_height(top);
}

static struct node* rebalance(struct node* node) {
  if (skew(node) > 1) {
    if (skew(node->left) < 0) {
      node->left = rotate_left(node->left);
    }
    return rotate_right(node);
  }
  if (skew(node) < -1) {
    if (skew(node->right) > 0) {
      node->right = rotate_right(node->right);
    }
    return rotate_left(node);
  }
  return update_height(node);
}

static struct node* insert(struct node* node, uint32_t key) {
  if (node == NULL) {
    node = malloc(sizeof *node);
    require(node != NULL, "out of memory");
    *node = (struct node){.key = key, .height = 1};
  } else if (key < node->key) {
    node->left = insert(node->left, key);
  } else if (key > node->key) {
    node->right = insert(node->right, key);
  }
  return rebalance(node);
}

static struct node* erase(struct node* node, uint32_t key) {
  if (node == NULL) {
    return NULL;
  }
  if (key < node->key) {
    node->left = erase(node->left, key);
  } else if (key > node->key) {
    node->right = erase(node->right, key);
  } else if (node->left == NULL || node->right == NULL) {
    struct node* child = node->left != NULL ? node->left : node->right;
    free(node);
    return child;
  } else {
    const struct node* successor = node->right;
    while (successor->left != NULL) {
      successor = successor->left;
    }
    node->key = successor->key;
    node->right = erase(node->right, node->key);
  }
  return rebalance(node);
}

static int contains(const struct node* node, uint32_t key) {
  while (node != NULL && node->key != key) {
    node = key < node->key ? node->left : node->right;
  }
  return node != NULL;
}

static uint64_t mix_in_order(uint64_t checksum, const struct node* node) {
  if (node == NULL) {
    return checksum;
  }
  return mix_in_order(mix(mix_in_order(checksum, node->left), node->key), node->right);
}

static void destroy(struct node* node) {
  if (node != NULL) {
    destroy(node->left);
    destroy(node->right);
    free(node);
  }
}

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 150);
  struct node* root = NULL;
  uint32_t random = input_seed();
  uint64_t checksum = 0;
  WHEN_DISTURBED(share_bytes(&random, sizeof random, 0, 255));
  WHEN_DISTURBED(watch(&checksum, sizeof checksum));
  for (int round = 0; round < repeats; round++) {
    for (int i = 0; i < BOUND(kOperationsPerRound / 2, kOperationsPerRound); i++) {
      root = insert(root, next_random(&random) % kKeys);
      checksum = mix(checksum, contains(root, next_random(&random) % kKeys));
      root = erase(root, next_random(&random) % kKeys);
    }
    checksum = mix_in_order(checksum, root);
  }
  destroy(root);
  print_checksum(checksum);
  return 0;
}
