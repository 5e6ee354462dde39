namespace Stm.Exceptions.Tests;

public sealed class HandlingTests
{
    private readonly Events _log = new();

    [Fact]
    public async Task Catches_SeveralMatch_RunsTheFirstAndDoesNotCatchWhatItThrows()
    {
        Handler<int>[] handlers =
        [
            Handler.For((AException _) => One()),
            Handler.For<int, BException>(_ => throw new AException()),
            Handler.For((BException _) => Task.FromResult(2)),
        ];
        foreach (var thrown in new Exception[] { new AException(), new BException(), new CException() })
        {
            await _log.OutcomeAsync("catches", () => Handling.CatchesAsync(() => Task.FromException<int>(thrown), handlers));
        }

        _log.Are("catches=1; catches throws A; catches throws C");
    }

    [Theory]
    [InlineData(true, "catch=1; handle=1; try returns; safe catch=1; safe handle=1; safe try returns")]
    [InlineData(false, "catch throws A; handle throws A; try throws A; safe catch throws A; safe handle throws A; safe try throws A")]
    public async Task JustForms_ByTheirPredicate_CatchOrRethrow(bool accepts, string expected)
    {
        Func<AException, bool> predicate = _ => accepts;
        await _log.OutcomeAsync("catch", () => Handling.CatchJustAsync(predicate, FailA, _ => One()));
        await _log.OutcomeAsync("handle", () => Handling.HandleJustAsync(predicate, _ => One(), FailA));
        await _log.OutcomeAsync("try", () => Handling.TryJustAsync(predicate, FailA));
        await _log.OutcomeAsync("safe catch", () => Safe.CatchJustAsync(predicate, FailA, _ => One()));
        await _log.OutcomeAsync("safe handle", () => Safe.HandleJustAsync(predicate, _ => One(), FailA));
        await _log.OutcomeAsync("safe try", () => Safe.TryJustAsync(predicate, FailA));
        _log.Are(expected);
    }

    [Fact]
    public async Task CatchJust_PredicateThrows_DoesNotSwallowThat()
    {
        await Assert.ThrowsAsync<BException>(() => Handling.CatchJustAsync((AException _) => throw new BException(), FailA, _ => One()));
    }

    [Fact]
    public async Task Try_ValueOrException_ReturnsEither()
    {
        var success = await Handling.TryAsync<int, AException>(One);
        var failure = await Handling.TryAsync<int, AException>(FailA);
        Assert.Equal((true, 1), (success.IsSuccess, success.Value));
        Assert.False(failure.IsSuccess);
        Assert.Contains(nameof(FailA), Assert.Throws<AException>(() => failure.Value).StackTrace, StringComparison.Ordinal);
        Assert.Null(await Handling.TryAsync<AException>(Nothing));
        await Assert.ThrowsAsync<AException>(() => Handling.TryAsync<int, BException>(FailA));
    }

    [Fact]
    public async Task Handle_OtherException_RethrowsWithTheStackTrace()
    {
        Assert.Equal(1, await Handling.HandleAsync((AException _) => One(), FailA));
        var error = await Assert.ThrowsAsync<AException>(() => Handling.HandleAsync((BException _) => One(), FailA));
        Assert.Contains(nameof(FailA), error.StackTrace, StringComparison.Ordinal);
    }

    [Fact]
    [Trait("Row", "base.mapexception")]
    public async Task MapException_ValuesAndActions_MapsOnlyWhileComputingTheValue()
    {
        await _log.OutcomeAsync("A", () => Task.FromResult(Mapped<int>(() => throw new AException())));
        await _log.OutcomeAsync("C", () => Task.FromResult(Mapped<int>(() => throw new CException())));
        await _log.OutcomeAsync("value", () => Task.FromResult(Mapped(() => 1)));
        await _log.OutcomeAsync("action", Mapped<Func<Task>>(() => FailA));
        _log.Are("A throws B; C throws C; value=1; action throws A");

        static T Mapped<T>(Func<T> value) => Handling.MapException((AException _) => new BException(), value);
    }

    [Fact]
    public async Task MapExceptionAsync_Mapping_KeepsTheOriginalAndLetsKillsPass()
    {
        var error = await Assert.ThrowsAsync<BException>(() => Handling.MapExceptionAsync((Exception _) => new BException(), FailA));
        Assert.IsType<AException>(Assert.Single(error.GetSuppressed()));
        await Killed(await Parked(() => Handling.MapExceptionAsync((Exception _) => new BException(), Forever)));
    }

    [Fact]
    [Trait("Row", "base.assert")]
    public async Task Assert_TrueOrFalse_ReturnsOrThrows()
    {
        await _log.OutcomeAsync("true", () => Task.FromResult(Handling.Assert(true, 1)));
        await _log.OutcomeAsync("false", () => Task.FromResult(Handling.Assert(false, 1)));
        _log.Are("true=1; false throws AssertionFailed");
        Assert.Equal("Assertion failed: Second < TimeSpan.Zero", Assert.Throws<AssertionFailedException>(() => Handling.Assert(Second < TimeSpan.Zero)).Message);
        Assert.Equal("Assertion failed: too late", Assert.Throws<AssertionFailedException>(() => Handling.Assert(false, "too late")).Message);
        Assert.Equal("text", Handling.Assert(true, value: "text"));
    }

    [Fact]
    public void Evaluate_DeferredValue_ComputesItNow()
    {
        Assert.Equal(1, Handling.Evaluate(() => 1));
        Assert.Throws<AException>(() => Handling.Evaluate(new Lazy<int>(() => throw new AException())));
    }

    [Fact]
    public async Task Annotate_NestedBlocks_AnnotatesTheSameExceptionInnermostFirst()
    {
        var error = await Assert.ThrowsAsync<AException>(() => Handling.AnnotateAsync("outer", () => Task.FromResult(Handling.Annotate(7, FailHere))));
        Assert.Equal([7, "outer"], error.GetAnnotations());
        Assert.Empty(error.GetSuppressed());
        Assert.Contains(nameof(FailHere), error.StackTrace, StringComparison.Ordinal);

        static int FailHere() => throw new AException();
    }

    [Fact]
    public async Task Annotate_EachJoinOfAFailedFiber_AddsToTheFibersOwnAnnotationsAlone()
    {
        var loader = Fiber.Fork(() => Handling.AnnotateAsync("loading", () => throw new AException()));
        for (var request = 0; request < 3; request++)
        {
            var error = await Assert.ThrowsAsync<AException>(() => Handling.AnnotateAsync(request, () => Safe.FinallyAsync(loader.JoinAsync, () => throw new BException())));
            Assert.Equal(["loading", request], error.GetAnnotations());
            Assert.Single(error.GetSuppressed());
        }
    }

    [Fact]
    public async Task Join_AgainBeforeASuppressedFailureWasRead_KeepsTheLatestOfThem()
    {
        var failed = Fiber.Fork(() => throw new AException());
        for (var request = 0; request < 40; request++)
        {
            await Assert.ThrowsAsync<AException>(() => Safe.FinallyAsync(failed.JoinAsync, () => throw new IOException($"{request}")));
        }

        Assert.Equal(Enumerable.Range(24, 16).Select(request => $"{request}"), (await Ends<AException>(failed)).GetSuppressed().Select(error => error.Message));
    }

    [Fact]
    public async Task Annotate_Kill_PassesUnannotated()
    {
        var fiber = await Parked(() => Handling.AnnotateAsync("waiting", Forever));
        await fiber.CancelAsync().Bounded();
        Assert.Empty((await Ends<ThreadKilledException>(fiber)).GetAnnotations());
    }

    [Fact]
    public void ToStringWithContext_ExceptionsThatSuppressEachOther_ShowsEachEntryOnce()
    {
        var first = new IOException("first").AddAnnotation("saving");
        var second = new FormatException("second").AddAnnotation("two\nlines").AddSuppressed(first);
        first.AddSuppressed(second);
        Assert.Equal(
            """
            System.IO.IOException: first
            Annotation: saving
            Suppressed: System.FormatException: second
                Annotation: two
                    lines
                Suppressed: System.IO.IOException: first
            """,
            first.ToStringWithContext(),
            ignoreLineEndingDifferences: true);
    }

    [Fact]
    [Trait("Row", "mask.safe.typed.async-type-thrown-synchronously")]
    public async Task SafeThrow_Cancellation_IsWrappedSoThatHandlersCatchIt()
    {
        await _log.OutcomeAsync("base", () => Safe.CatchAnyAsync(() => throw new ThreadKilledException(), LogAsync));
        await _log.OutcomeAsync("safe", () => Safe.CatchAnyAsync(() => Task.Run(() => Safe.Throw(new ThreadKilledException())), LogAsync));
        _log.Are("base throws ThreadKilled; catchAny caught SyncWrapper(ThreadKilled); safe returns");

        Task LogAsync(Exception caught) => _log.AddAsync($"catchAny caught {Events.NameOf(caught)}");
    }

    [Fact]
    public void SafeThrow_AsAnExpression_WrapsToo() =>
        Assert.IsType<ThreadKilledException>(Assert.Throws<SyncWrapperException>(() => Safe.Throw<int>(new ThreadKilledException())).InnerException);

    [Fact]
    public async Task SafeThrowAndThrowTo_GivenTheOthersWrapper_UnwrapIt()
    {
        var kill = new ThreadKilledException();
        var fiber = await Parked(Forever);
        await Safe.ThrowToAsync(fiber, Assert.Throws<SyncWrapperException>(() => Safe.Throw(kill))).Bounded();
        Assert.Same(kill, await Ends<ThreadKilledException>(fiber));

        fiber = await Parked(Forever);
        await Safe.ThrowToAsync(fiber, new AException()).Bounded();
        var wrapper = await Ends<AsyncWrapperException>(fiber);
        Assert.Throws<AException>(() => Safe.Throw(wrapper));
    }

    [Fact]
    [Trait("Row", "mask.safe.typed.which-types-are-async")]
    public void IsAsync_EachType_IsTrueOnlyForCancellations()
    {
        Assert.All<Exception>([new ThreadKilledException(), new UserInterruptException(), new TaskCanceledException()], error => Assert.True(Safe.IsAsync(error)));
        Assert.All(
            [new BlockedIndefinitelyOnStmException(), new BlockedIndefinitelyOnMVarException(), Record.Exception(() => Atomic.Run(_ => Atomic.Run(_ => { })))],
            error => Assert.False(Safe.IsAsync(error)));
    }

    [Fact]
    [Trait("Row", "R31")]
    public async Task CatchAllLoop_WithSafeHandlers_IsEndedByOneKillOrTimeout()
    {
        await Killed(await Parked(LoopAsync));
        await _log.OutcomeAsync("timeout", () => AfterASecond(time => Fiber.TimeoutAsync(Second, LoopAsync, time)).Bounded());
        _log.Are("timeout throws Timeout");

        static async Task LoopAsync()
        {
            while (true)
            {
                await Safe.TryAnyAsync(() => Safe.HandleAnyAsync(_ => Nothing(), () => Safe.CatchesAsync(Forever, Handler.For((Exception _) => Nothing()))));
            }
        }
    }

    [Fact]
    [Trait("Row", "R31")]
    public async Task CatchAllLoop_WithAPlainCatch_SwallowsTheKillAndGoesOn()
    {
        var box = new MVar<int>();
        var fiber = await Parked(async () =>
        {
            await _log.OutcomeAsync("first", () => box.TakeAsync().Bounded());
            await _log.OutcomeAsync("second", () => box.TakeAsync().Bounded());
        });
        await fiber.KillAsync().Bounded();
        box.Put(2);
        await fiber.JoinAsync().Bounded();
        _log.Are("first throws ThreadKilled; second=2");
    }

    private static async Task<int> FailA()
    {
        await Task.Yield();
        throw new AException();
    }
}
