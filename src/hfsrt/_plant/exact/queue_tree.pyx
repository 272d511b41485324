"""Exact branch-and-bound for any plant: is there a plan of value at most `target`?

A node has the beginning of every queue. It picks one open machine, and branches on the operation
that comes next there, or on closing it. That reaches all queues exactly once whichever machines
are picked, so each stage offers its first free one, and the offer with fewest branches is taken.

Where the least times of the placed operations overload a crew, a node branches instead on which of
the rivals is put off. Times only rise further down, so one of them must be.

Nothing is pruned but by a bound, or as the mirror image of a plan on equal machines.
"""

cimport cython
from libc.string cimport memcpy

from hfsrt._core.basics cimport NEVER, Entry, i64
from hfsrt._core.memory cimport make_array
from hfsrt._core.search cimport FOUND, GAVE_UP, REFUTED, RUNNING, Outcome, Search
from hfsrt._plant.bounds.time_prices cimport TimePrices
from hfsrt._plant.calendar cimport begins, done, worked
from hfsrt._plant.exact.node_bound cimport NodeBound
from hfsrt._plant.goal cimport TOTAL_CHANGEOVER, Goal, capped_of, value_of
from hfsrt._plant.overloads cimport Claim, Overloads
from hfsrt._plant.queues cimport Queues
from hfsrt._plant.shop cimport REMOVAL_BEHIND, Shop, Stage
from hfsrt._plant.timing cimport IMPOSSIBLE, TIMED, Limits, Timing, Verdict

cdef enum:
    CLOSE = -1  # in place of an operation
    OVERLOAD = -1  # in place of a machine
    MOST_BRANCHES = 1 << 22  # on the stack, at 64 bytes each
    TIMING_WORK = 20_000_000  # for one node; beyond it, the node stays undecided
    DELAYS_A_NEED = 20  # how deep the overloads may lead before the search gives up a proof
    # An offer scores this much for each branch, and up to `ROOMY_BRANCH` more for one whose bound
    # is far below the target, since such a branch has the largest tree under it.
    ANY_BRANCH = 100
    ROOMY_BRANCH = 1000


cdef struct Branch:
    i64 operation, bound
    double rank
    # For an overload: the operation's limits before the node, and what the branch raises them to.
    Limits before
    i64 floor, arrival


cdef struct Node:
    i64 machine, count, taken
    i64 score  # of its machine's branches: the lower, the sooner they fail
    Branch* branches


cdef i64 deepest(Shop shop) noexcept nogil:
    return shop.visits + shop.machines + 2 + DELAYS_A_NEED * shop.need_count


cdef i64 widest(Shop shop) noexcept nogil:
    cdef i64 c, most = shop.most_members
    for c in range(shop.crews):
        most = max(most, min(shop.crew[c].units, shop.crew[c].needs))
    return most + 1


@cython.final
cdef class QueueTree(Search):
    cdef Shop shop
    cdef Timing timing
    cdef Queues queues
    cdef NodeBound bounds
    cdef Overloads overloads
    cdef Node* stack
    cdef Node offer  # of the stage that is being priced
    cdef Entry* offers  # for each stage: when its first machine is free, and which that is
    cdef i64 depth, next_member
    cdef bint pricing, undecided
    cdef i64 twins_skipped, crowded, refused, delays, overpriced
    cdef readonly i64 root_bound

    @staticmethod
    def suits(Shop shop):
        return deepest(shop) * widest(shop) <= MOST_BRANCHES

    def __init__(self, Shop shop, least):
        """`least` has the least changeovers, lengths and tails."""
        self.shop, self.size, self.timing = shop, shop.plan_size, Timing(shop)
        self.queues, self.bounds = self.timing.queues, NodeBound(self.timing, least.tail)
        self.overloads = Overloads(self.timing)
        self.timing.least_changeover = self.arena.view(least.changeover, shop.size)
        self.timing.least_length = self.arena.view(least.shortest, shop.stages)
        if shop.crews:
            self.timing.allow_limits()
        self.begin = self.arena.ints(self.size)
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
        needs = make_array(self.begin, self.shop.size).reshape(self.shop.count, self.shop.width)
        return needs, make_array(self.timing.leaves, self.shop.count)

    def tighten(self, i64 target):
        """Go on with a lower target. What has been refuted stays so."""
        self.target = min(self.target, target)

    def use_prices(self, TimePrices prices):
        """They rule out the starts that would cost more than the target leaves."""
        self.bounds.prices = prices

    def counters(self):
        """How often each rule has applied."""
        return {
            "twins": self.twins_skipped,
            "crowded": self.crowded,
            "timing": self.refused,
            "delays": self.delays,
            "prices": self.overpriced,
        }

    cdef int prepare(self) except -1:
        cdef i64 depths = deepest(self.shop), room = widest(self.shop)
        if self.stack == NULL:
            if not QueueTree.suits(self.shop):
                raise ValueError("the plant is too large for this search")
            self.offer.branches = <Branch*>self.arena.take(room, sizeof(Branch))
            self.stack = <Node*>self.arena.take(depths + 1, sizeof(Node))
            self.stack[0].branches = <Branch*>self.arena.take((depths + 1) * room, sizeof(Branch))
        return 0

    cdef void open_root(self) noexcept nogil:
        cdef i64 i
        self.queues.load(NULL, True)
        self.depth, self.undecided = 0, False
        for i in range(self.shop.machines):
            self.timing.closed[i] = False
        for i in range(self.shop.stages):
            self.find_sole(i)
        for i in range(self.shop.size if self.shop.crews else 0):
            self.timing.limits[i] = Limits(0, NEVER, 0)

    cdef Outcome restart(self) noexcept nogil:
        self.open_root()
        self.pricing = False
        return self.enter()

    cdef i64 evaluate(self) noexcept nogil:
        """A bound on the value at this node, or NEVER if it holds no plan within the target."""
        cdef const Goal* goal = &self.shop.goal
        cdef i64 value, bound = NEVER
        cdef Verdict verdict = self.timing.run(self.target, TIMING_WORK)
        if verdict == IMPOSSIBLE:
            self.refused += 1
        elif verdict != TIMED:
            # The times are not settled, so nothing is known, and no refutation can be claimed.
            self.undecided |= self.queues.all_unplaced == 0
            bound = NEVER if self.queues.all_unplaced == 0 else -NEVER
        else:
            bound = value = value_of(goal, &self.timing.score)
            if self.bounds.prices is not None:
                bound += self.bounds.priced_extra()
                self.overpriced += value <= self.target < bound
            if bound <= self.target:
                bound = max(bound, value + self.bounds.extra(goal.objective))
            if bound > self.target or (
                capped_of(goal, &self.timing.score) + self.bounds.extra(goal.capped) > goal.cap
            ):
                bound = NEVER
                self.crowded += 1
        self.work, self.timing.work = self.work + self.timing.work + 40, 0
        return bound

    cdef Outcome enter(self) noexcept nogil:
        """Begin to price the branches of the node at `depth`, unless it is a whole plan."""
        cdef Node* node = &self.stack[self.depth]
        cdef i64 i, k, free, bound = self.evaluate()
        self.nodes += 1
        node.count = node.taken = node.machine = 0
        if bound == NEVER:
            return RUNNING
        if self.depth == deepest(self.shop):
            self.undecided = True
            return RUNNING
        if bound > -NEVER and self.overloads.find():
            self.branch_on_overload(node)
            return RUNNING
        if self.queues.all_unplaced == 0:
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
        if self.shop.goal.lead == TOTAL_CHANGEOVER:
            self.put_off_free_stages()
        node.score = NEVER
        self.next_offer(0)
        return RUNNING

    cdef void branch_on_overload(self, Node* node) noexcept nogil:
        cdef i64 i, tick, count = self.overloads.rivals()
        cdef const Claim* claim
        cdef Branch* branch
        for i in range(count):
            claim, branch = &self.overloads.claims[self.overloads.order[i]], &node.branches[i]
            branch.operation, branch.before = claim.operation, self.timing.limits[claim.operation]
            branch.floor, branch.arrival = branch.before.floor, branch.before.arrival
            tick = worked(claim.stint.calendar, self.overloads.until)
            if claim.need.first == REMOVAL_BEHIND:
                branch.arrival = done(claim.stint.calendar, tick)
                branch.arrival += self.shop.operation[claim.operation].travel
            else:
                branch.floor = self.timing.timed[claim.operation].slot.first
                branch.floor += tick - claim.stint.first
        self.offer.count = 0
        for i in range(count):
            self.delay(&node.branches[i])
            self.add_branch(node.branches[i], self.evaluate())
            self.timing.limits[node.branches[i].operation] = node.branches[i].before
        node.machine, node.count = OVERLOAD, self.offer.count
        memcpy(node.branches, self.offer.branches, node.count * sizeof(Branch))
        self.delays += 1

    cdef inline void delay(self, const Branch* branch) noexcept nogil:
        cdef Limits* limits = &self.timing.limits[branch.operation]
        limits.floor, limits.arrival = branch.floor, branch.arrival

    cdef void put_off_free_stages(self) noexcept nogil:
        """Stages without changeovers cost nothing, and would only multiply the others' trees."""
        cdef i64 k
        cdef bint others = False
        for k in range(self.shop.stages):
            others |= self.offers[k].item >= 0 and self.shop.stage[k].changes_over
        for k in range(self.shop.stages if others else 0):
            if not self.shop.stage[k].changes_over:
                self.offers[k].item = -1

    cdef void next_offer(self, i64 k) noexcept nogil:
        while k < self.shop.stages and self.offers[k].item < 0:
            k += 1
        self.pricing = k < self.shop.stages
        if self.pricing:
            self.offer.machine, self.offer.count, self.next_member = self.offers[k].item, 0, 0
            self.offer.score = 0

    cdef void price_next(self) noexcept nogil:
        """Try one more branch of the offer. After the last, keep the offer if it is the best."""
        cdef Node* node = &self.stack[self.depth]
        cdef i64 machine = self.offer.machine, k = self.shop.machine[machine].stage
        cdef const Stage* stage = &self.shop.stage[k]
        cdef Branch branch = Branch(CLOSE, 0, 0, Limits(0, 0, 0), 0, 0)
        if self.next_member < stage.count:
            branch.operation = stage.members[self.next_member]
        if self.is_branch(machine, branch.operation):
            self.apply(machine, &branch)
            self.add_branch(branch, self.evaluate())
            self.undo(machine, &branch)
        self.next_member += 1
        if self.offer.score < node.score and branch.operation != CLOSE:
            return
        if self.offer.score < node.score:
            node.machine, node.count, node.score = machine, self.offer.count, self.offer.score
            memcpy(node.branches, self.offer.branches, node.count * sizeof(Branch))
        self.next_offer(k + 1 if node.count > 1 else self.shop.stages)

    cdef bint is_branch(self, i64 machine, i64 operation) noexcept nogil:
        """Equal machines are numbered by their first operations, with the idle ones last."""
        cdef i64 twin = self.shop.machine[machine].twin
        if operation == CLOSE:
            return self.queues.sole[self.shop.machine[machine].stage] != machine
        if self.queues.machine[operation] >= 0:
            return False
        if self.shop.operation[operation].times[self.shop.machine[machine].column] < 0:
            return False
        if twin < 0 or self.queues.head[machine] >= 0 or 0 <= self.queues.head[twin] < operation:
            return True
        # Among equals the first is offered first, so a twin with no job has been closed.
        self.twins_skipped += 1
        return False

    cdef void add_branch(self, Branch branch, i64 bound) noexcept nogil:
        """Keep the branches in order of bound; among equals, those that leave jobs sooner."""
        cdef Branch* branches = self.offer.branches
        cdef i64 j, i = self.offer.count
        cdef double room = 1
        if bound == NEVER:
            return
        branch.bound, branch.rank = bound, 0
        for j in range(self.shop.count):
            branch.rank += self.timing.leaves[j]
        while i and (branches[i - 1].bound > bound or (
            branches[i - 1].bound == bound and branches[i - 1].rank > branch.rank
        )):
            branches[i] = branches[i - 1]
            i -= 1
        branches[i] = branch
        self.offer.count += 1
        if self.target > self.root_bound:
            room = (self.target - <double>max(bound, self.root_bound)) / (
                self.target - <double>self.root_bound
            )
        self.offer.score += ANY_BRANCH + <i64>(ROOMY_BRANCH * room * room)

    cdef void find_sole(self, i64 k) noexcept nogil:
        cdef i64 i, count = 0
        for i in range(self.shop.stage[k].first, self.shop.stage[k].end):
            if not self.timing.closed[i]:
                self.queues.sole[k] = i
                count += 1
        if count != 1:
            self.queues.sole[k] = -1

    cdef void apply(self, i64 machine, const Branch* branch) noexcept nogil:
        if machine == OVERLOAD:
            self.delay(branch)
        elif branch.operation == CLOSE:
            self.timing.closed[machine] = True
            self.find_sole(self.shop.machine[machine].stage)
        else:
            self.queues.insert(branch.operation, machine, self.queues.tail[machine])

    cdef void undo(self, i64 machine, const Branch* branch) noexcept nogil:
        """The later branches of an overload leave out the plans that this one has covered."""
        cdef Limits* limits
        if machine == OVERLOAD:
            limits = &self.timing.limits[branch.operation]
            limits.floor, limits.arrival = branch.before.floor, branch.before.arrival
            if branch.floor > branch.before.floor:
                limits.ceiling = min(limits.ceiling, branch.floor - 1)
        elif branch.operation == CLOSE:
            self.timing.closed[machine] = False
            self.find_sole(self.shop.machine[machine].stage)
        else:
            self.queues.remove(branch.operation)

    cdef Outcome resume(self) noexcept nogil:
        cdef Node* node
        cdef i64 i
        while self.work < self.pause_at:
            node = &self.stack[self.depth]
            self.work += 5
            if self.pricing:
                self.price_next()
            elif node.taken < node.count and node.branches[node.taken].bound <= self.target:
                self.apply(node.machine, &node.branches[node.taken])
                node.taken += 1
                node[1].branches = node.branches + node.count
                self.depth += 1
                if self.enter() == FOUND:
                    return FOUND
            elif self.depth == 0:
                return GAVE_UP if self.undecided else REFUTED
            else:
                for i in range(node.taken if node.machine == OVERLOAD else 0):
                    self.timing.limits[node.branches[i].operation] = node.branches[i].before
                self.depth -= 1
                node = &self.stack[self.depth]
                self.undo(node.machine, &node.branches[node.taken - 1])
        return RUNNING
