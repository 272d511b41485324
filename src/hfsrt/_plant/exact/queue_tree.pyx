"""Exact branch-and-bound for any plant: is there a plan of value at most `target`?

A node has the beginning of every queue. It picks one open machine, and branches on the operation
that comes next there, or on closing it. That reaches all queues exactly once whichever machines
are picked, so each stage offers its first free one, and the offer with fewest branches is taken.
Nothing is pruned but by a bound, or as the mirror image of a plan on equal machines.
"""

cimport cython

from hfsrt._core.basics cimport NEVER, Entry, i64
from hfsrt._core.memory cimport make_array
from hfsrt._core.search cimport FOUND, GAVE_UP, REFUTED, RUNNING, Outcome, Search
from hfsrt._plant.calendar cimport begins
from hfsrt._plant.exact.node_bound cimport NodeBound
from hfsrt._plant.queues cimport Queues
from hfsrt._plant.shop cimport TOTAL_CHANGEOVER, Shop
from hfsrt._plant.timing cimport IMPOSSIBLE, TIMED, Timing, Verdict

cdef enum:
    CLOSE = -1
    MOST_BRANCHES = 1 << 24  # on the stack
    TIMING_WORK = 20_000_000


cdef struct Branch:
    i64 operation, bound
    double rank


cdef struct Node:
    i64 machine, count, taken
    i64 score  # of its machine's branches: the lower, the sooner they fail
    Branch* branches


@cython.final
cdef class QueueTree(Search):
    cdef Shop shop
    cdef Timing timing
    cdef Queues queues
    cdef NodeBound bounds
    cdef Node* stack
    cdef Node offer  # of the stage that is being priced
    cdef Branch* pool
    cdef Entry* offers  # for each stage: when its first machine is free, and which that is
    cdef i64 depth, unplaced, next_job
    cdef bint pricing, undecided
    cdef i64 twins_skipped, crowded, refused
    cdef readonly i64 root_bound

    @staticmethod
    def suits(Shop shop):
        return (shop.size + shop.machines + 2) * (shop.count + 1) <= MOST_BRANCHES

    def __init__(self, Shop shop, least):
        """`least` has the least changeovers, lengths and tails."""
        cdef i64 depths = shop.size + shop.machines + 2
        self.shop, self.size, self.timing = shop, shop.plan_size, Timing(shop)
        self.queues, self.bounds = self.timing.queues, NodeBound(self.timing, least.tail)
        self.timing.least_changeover = self.arena.view(least.changeover, shop.size)
        self.timing.least_length = self.arena.view(least.shortest, shop.stages)
        self.begin = self.arena.ints(self.size)
        self.stack = <Node*>self.arena.take(depths, sizeof(Node))
        self.offers = <Entry*>self.arena.take(shop.stages, sizeof(Entry))
        self.target = NEVER - 1
        with nogil:
            self.open_root()
            self.root_bound = self.evaluate()

    def alone(self):
        """When each operation needs its job at the soonest, and when each job can leave.

        Only before the search has run.
        """
        cdef i64 at
        for at in range(self.shop.size):
            self.begin[at] = self.timing.timed[at].slot.needs
        needs = make_array(self.begin, self.shop.size).reshape(self.shop.count, self.shop.stages)
        return needs, make_array(self.timing.leaves, self.shop.count)

    def tighten(self, i64 target):
        """Go on with a lower target. What has been refuted stays so."""
        self.target = min(self.target, target)

    def counters(self):
        """How often each rule has applied."""
        return {"twins": self.twins_skipped, "crowded": self.crowded, "timing": self.refused}

    cdef int prepare(self) except -1:
        cdef i64 depth, room = self.shop.count + 1, depths = self.shop.size + self.shop.machines + 2
        if self.pool == NULL:
            if not QueueTree.suits(self.shop):
                raise ValueError("the plant is too large for this search")
            self.pool = <Branch*>self.arena.take(depths * room, sizeof(Branch))
            for depth in range(depths - 1):
                self.stack[depth].branches = self.pool + depth * room
            self.offer.branches = self.pool + (depths - 1) * room
        return 0

    cdef void open_root(self) noexcept nogil:
        cdef i64 i
        self.queues.load(NULL, True)
        self.depth = self.unplaced = 0
        self.undecided = False
        for i in range(self.shop.machines):
            self.timing.closed[i] = False
        for i in range(self.shop.stages):
            self.unplaced += self.queues.unplaced[i]
            self.find_sole(i)

    cdef Outcome restart(self) noexcept nogil:
        self.open_root()
        self.pricing, self.stack[0].count, self.stack[0].taken = False, 0, 0
        return self.enter()

    cdef i64 evaluate(self) noexcept nogil:
        """A bound on the value at this node, or NEVER if it holds no plan within the target."""
        cdef i64 before = self.timing.work, bound = NEVER
        cdef Verdict verdict = self.timing.run(self.target, TIMING_WORK)
        if verdict == IMPOSSIBLE:
            self.refused += 1
        elif verdict != TIMED:
            # The times are not settled, so nothing is known, and no refutation can be claimed.
            self.undecided |= self.unplaced == 0
            bound = NEVER if self.unplaced == 0 else -NEVER
        else:
            bound = self.bounds.raised(self.shop.objective, self.timing.value)
            if bound > self.target or (
                self.bounds.raised(self.shop.capped, self.timing.capped_value) > self.shop.cap
            ):
                bound = NEVER
                self.crowded += 1
        self.work += 40 + self.timing.work - before
        return bound

    cdef Outcome enter(self) noexcept nogil:
        """Begin to price the branches of the node at `depth`, unless it is a whole plan."""
        cdef Node* node = &self.stack[self.depth]
        cdef i64 i, k, free
        self.nodes += 1
        node.count = node.taken = 0
        if self.evaluate() == NEVER:
            return RUNNING
        if self.unplaced == 0:
            self.timing.store(self.begin, True)
            return FOUND
        for k in range(self.shop.stages):
            self.offers[k] = Entry(NEVER, -1)
        for i in range(self.shop.machines):
            k = self.shop.machine[i].stage
            if self.queues.unplaced[k] and not self.timing.closed[i]:
                free = self.timing.free_after(i, self.queues.tail[i])
                free = begins(self.shop.machine[i].calendar, free)
                if free < self.offers[k].key:
                    self.offers[k] = Entry(free, i)
        if self.shop.objective == TOTAL_CHANGEOVER:
            self.put_off_free_stages()
        node.score = NEVER
        self.next_offer(0)
        return RUNNING

    cdef void put_off_free_stages(self) noexcept nogil:
        """Stages without changeovers cost nothing, and would only multiply the others' trees."""
        cdef i64 k
        cdef bint others = False
        for k in range(self.shop.stages):
            others |= self.offers[k].item >= 0 and self.shop.stage[k].changeover != NULL
        for k in range(self.shop.stages if others else 0):
            if self.shop.stage[k].changeover == NULL:
                self.offers[k].item = -1

    cdef void next_offer(self, i64 k) noexcept nogil:
        while k < self.shop.stages and self.offers[k].item < 0:
            k += 1
        self.pricing = k < self.shop.stages
        if self.pricing:
            self.offer.machine, self.offer.count, self.next_job = self.offers[k].item, 0, 0
            self.offer.score = 0

    cdef void price_next(self) noexcept nogil:
        """Try one more branch of the offer. After the last, keep the offer if it is the best."""
        cdef Node* node = &self.stack[self.depth]
        cdef i64 machine = self.offer.machine, k = self.shop.machine[machine].stage
        cdef i64 operation = self.next_job * self.shop.stages + k
        if self.next_job == self.shop.count:
            operation = CLOSE
        if self.is_branch(machine, operation):
            self.apply(machine, operation)
            self.add_branch(operation, self.evaluate())
            self.undo(machine, operation)
        self.next_job += 1
        if self.offer.score < node.score and operation != CLOSE:
            return
        if self.offer.score < node.score:
            node[0], self.offer = self.offer, node[0]
            node.taken = 0
        self.next_offer(k + 1 if node.count > 1 else self.shop.stages)

    cdef bint is_branch(self, i64 machine, i64 operation) noexcept nogil:
        """Equal machines are numbered in the order of their first jobs, with the idle ones last."""
        cdef i64 twin = self.shop.machine[machine].twin
        if operation == CLOSE:
            return self.queues.sole[self.shop.machine[machine].stage] != machine
        if self.queues.machine[operation] >= 0 or not self.shop.operation[operation].visited:
            return False
        if twin < 0 or self.queues.head[machine] >= 0 or 0 <= self.queues.head[twin] < operation:
            return True
        # Among equals the first is offered first, so a twin with no job has been closed.
        self.twins_skipped += 1
        return False

    cdef void add_branch(self, i64 operation, i64 bound) noexcept nogil:
        """Keep the branches in order of bound; among equals, those that leave jobs sooner."""
        cdef i64 j, i = self.offer.count
        cdef double rank = 0, room = 1
        if bound == NEVER:
            return
        for j in range(self.shop.count):
            rank += self.timing.leaves[j]
        while i and (self.offer.branches[i - 1].bound > bound or (
            self.offer.branches[i - 1].bound == bound and self.offer.branches[i - 1].rank > rank
        )):
            self.offer.branches[i] = self.offer.branches[i - 1]
            i -= 1
        self.offer.branches[i] = Branch(operation, bound, rank)
        self.offer.count += 1
        if self.target > self.root_bound:
            room = (self.target - <double>max(bound, self.root_bound)) / (
                self.target - <double>self.root_bound
            )
        self.offer.score += 100 + <i64>(1000 * room * room)

    cdef void find_sole(self, i64 k) noexcept nogil:
        cdef i64 i, count = 0
        for i in range(self.shop.stage[k].first, self.shop.stage[k].end):
            if not self.timing.closed[i]:
                self.queues.sole[k] = i
                count += 1
        if count != 1:
            self.queues.sole[k] = -1

    cdef void apply(self, i64 machine, i64 operation) noexcept nogil:
        if operation == CLOSE:
            self.timing.closed[machine] = True
            self.find_sole(self.shop.machine[machine].stage)
        else:
            self.queues.insert(operation, machine, self.queues.tail[machine])
            self.unplaced -= 1

    cdef void undo(self, i64 machine, i64 operation) noexcept nogil:
        if operation == CLOSE:
            self.timing.closed[machine] = False
            self.find_sole(self.shop.machine[machine].stage)
        else:
            self.queues.remove(operation)
            self.unplaced += 1

    cdef Outcome resume(self) noexcept nogil:
        cdef Node* node
        while self.work < self.pause_at:
            node = &self.stack[self.depth]
            self.work += 5
            if self.pricing:
                self.price_next()
            elif node.taken < node.count and node.branches[node.taken].bound <= self.target:
                self.apply(node.machine, node.branches[node.taken].operation)
                node.taken += 1
                self.depth += 1
                if self.enter() == FOUND:
                    return FOUND
            elif self.depth == 0:
                return GAVE_UP if self.undecided else REFUTED
            else:
                self.depth -= 1
                node = &self.stack[self.depth]
                self.undo(node.machine, node.branches[node.taken - 1].operation)
        return RUNNING
