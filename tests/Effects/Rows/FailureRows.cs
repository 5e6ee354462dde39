using System.Collections.Immutable;

namespace EffectsTests;

using Except = ExceptT<string, IO>;
using State = StateT<ImmutableList<string>, IO>;
using Writer = WriterT<string, IO>;

public sealed class ThrownRows() : FailureRows<FormatException>(IO.Throw<Unit>);

public sealed class ThrownToRows() : FailureRows<FormatException>(Scenario.Struck);

public sealed class KilledRows() : FailureRows<ThreadKilledException>(Scenario.Struck);

/// <summary>What survives a failing body. A stands for the failure, whether it is thrown, thrown to the fiber, or a kill.</summary>
public abstract class FailureRows<TFailure>(Func<Exception, Eff<IO, Unit>> raise)
    where TFailure : Exception, new()
{
    private readonly Journal _journal = new();

    private Eff<IO, Unit> Failure => IO.Defer(() => raise(new TFailure()));

    [Fact]
    [Trait("Row", "lifted.state.catch")]
    public Task Catch_InState_HandlerStartsFromTheStateBefore() => InState(
        "OK; body sees [pre]; final=[pre,body]; FAIL; body sees [pre]; handler sees [pre]; final=[pre,handler]",
        body => body.Catch((TFailure _) => Step("handler")));

    [Fact]
    [Trait("Row", "lifted.state.try")]
    public Task Try_InState_DropsAFailedBodysChanges() => InState(
        "OK; body sees [pre]; final=[pre,body]; FAIL; body sees [pre]; final=[pre]",
        body => body.Try<State, Unit, TFailure>().Void());

    [Fact]
    [Trait("Row", "lifted.state.catches")]
    public Task Catches_InState_HandlerStartsFromTheStateBefore() => InState(
        "OK; body sees [pre]; final=[pre,body]; FAIL; body sees [pre]; handler sees [pre]; final=[pre,handler]",
        body => body.Catches(State.On((BException _) => Step("wrong")), State.On((TFailure _) => Step("handler"))));

    [Fact]
    [Trait("Row", "lifted.state.bracket")]
    public Task Bracket_InState_DropsReleasesChanges() => InState(
        "OK; acquire sees [pre]; body sees [pre,acquire]; release sees [pre,acquire]; final=[pre,acquire,body]; FAIL; acquire sees [pre]; body sees [pre,acquire]; release sees [pre,acquire]; final throws A",
        body => Step("acquire").Bracket(_ => Step("release"), _ => body));

    [Fact]
    [Trait("Row", "lifted.state.bracket_")]
    public Task BracketDiscarding_InState_KeepsOnlyTheBodysChanges() => InState(
        "OK; acquire sees [pre]; body sees [pre]; release sees [pre]; final=[pre,body]; FAIL; acquire sees [pre]; body sees [pre]; release sees [pre]; final throws A",
        body => Step("acquire").Bracket_(Step("release"), body));

    [Fact]
    [Trait("Row", "lifted.state.bracketonerror")]
    public Task BracketOnError_InState_ReleasesOnlyOnFailure() => InState(
        "OK; acquire sees [pre]; body sees [pre,acquire]; final=[pre,acquire,body]; FAIL; acquire sees [pre]; body sees [pre,acquire]; release sees [pre,acquire]; final throws A",
        body => Step("acquire").BracketOnError(_ => Step("release"), _ => body));

    [Fact]
    [Trait("Row", "lifted.state.finally")]
    public Task Finally_InState_FinalizerStartsFromTheStateBefore() => InState(
        "OK; body sees [pre]; finalizer sees [pre]; final=[pre,body]; FAIL; body sees [pre]; finalizer sees [pre]; final throws A",
        body => body.Finally(Step("finalizer")));

    [Fact]
    [Trait("Row", "lifted.state.onexception")]
    public Task OnException_InState_CleanupStartsFromTheStateBefore() => InState(
        "OK; body sees [pre]; final=[pre,body]; FAIL; body sees [pre]; cleanup sees [pre]; final throws A",
        body => body.OnException(Step("cleanup")));

    [Fact]
    [Trait("Row", "lifted.writer.catch")]
    public Task Catch_InWriter_DropsAFailedBodysEntries() => InWriter(
        "OK; body; final=[pre,body]; FAIL; body; handler; final=[pre,handler]",
        body => body.Catch((TFailure _) => Tell("handler")));

    [Fact]
    [Trait("Row", "lifted.writer.bracket")]
    public Task Bracket_InWriter_DropsReleasesEntries() => InWriter(
        "OK; acquire; body; release; final=[pre,acquire,body]; FAIL; acquire; body; release; final throws A",
        body => Tell("acquire").Bracket(_ => Tell("release"), _ => body));

    [Fact]
    [Trait("Row", "lifted.writer.bracket_")]
    public Task BracketDiscarding_InWriter_KeepsOnlyTheBodysEntries() => InWriter(
        "OK; acquire; body; release; final=[pre,body]; FAIL; acquire; body; release; final throws A",
        body => Tell("acquire").Bracket_(Tell("release"), body));

    [Fact]
    [Trait("Row", "lifted.writer.finally")]
    public Task Finally_InWriter_DropsTheFinalizersEntries() => InWriter(
        "OK; body; finalizer; final=[pre,body]; FAIL; body; finalizer; final throws A",
        body => body.Finally(Tell("finalizer")));

    [Fact]
    [Trait("Row", "safe.state.catch")]
    public Task SafeCatch_InState_HandlesAllButAKill() => InState(
        typeof(TFailure) == typeof(ThreadKilledException)
            ? "OK; body sees [pre]; final=[pre,body]; FAIL; body sees [pre]; final throws A"
            : "OK; body sees [pre]; final=[pre,body]; FAIL; body sees [pre]; handler sees [pre]; final=[pre,handler]",
        body => body.SafeCatch((Exception _) => Step("handler")));

    [Fact]
    [Trait("Row", "safe.state.bracket")]
    public Task SafeBracket_InState_PassesTheStateThroughRelease() => InState(
        "OK; acquire sees [pre]; body sees [pre,acquire]; release sees [pre,acquire,body]; final=[pre,acquire,body,release]; FAIL; acquire sees [pre]; body sees [pre,acquire]; release sees [pre,acquire]; final throws A",
        body => Step("acquire").SafeBracket(_ => Step("release"), _ => body));

    [Fact]
    [Trait("Row", "safe.state.finally")]
    public Task SafeFinally_InState_PassesTheStateThroughTheFinalizer() => InState(
        "OK; body sees [pre]; finalizer sees [pre,body]; final=[pre,body,finalizer]; FAIL; body sees [pre]; finalizer sees [pre]; final throws A",
        body => body.SafeFinally(Step("finalizer")));

    [Fact]
    [Trait("Row", "lifted.except.release-short-circuits")]
    public Task Bracket_ReleaseStopsWithAnError_IsIgnored() => WithFailingRelease(
        "body-ok=Right (); body-error=Left e; body-throws throws A",
        (release, body) => Except.Pure(0).Bracket(_ => release, _ => body));

    [Fact]
    [Trait("Row", "safe.except.release-short-circuits")]
    public Task SafeBracket_ReleaseStopsWithAnError_WinsOverAllButAnException() => WithFailingRelease(
        "body-ok=Left r; body-error=Left r; body-throws throws A",
        (release, body) => Except.Pure(0).SafeBracket(_ => release, _ => body));

    [Fact]
    [Trait("Row", "lifted.both-throw")]
    public async Task Cleanup_BothThrow_CleanupWins()
    {
        var (body, cleanup) = (State.LiftIO(Failure), State.Throw(new BException()));

        await _journal.Observe("bracket", State.Pure(0).Bracket(_ => cleanup, _ => body).EvalState([]));
        await _journal.Observe("bracketOnError", State.Pure(0).BracketOnError(_ => cleanup, _ => body).EvalState([]));
        await _journal.Observe("finally", body.Finally(cleanup).EvalState([]));
        await _journal.Observe("onException", body.OnException(cleanup).EvalState([]));

        Expect("bracket throws B; bracketOnError throws B; finally throws B; onException throws B");
    }

    [Fact]
    public async Task SafeCleanup_BothThrow_BodyWins()
    {
        var (body, cleanup) = (State.LiftIO(Failure), State.Throw(new BException()));

        await _journal.Observe("bracket", State.Pure(0).SafeBracket(_ => cleanup, _ => body).EvalState([]));
        await _journal.Observe("bracketOnError", State.Pure(0).SafeBracketOnError(_ => cleanup, _ => body).EvalState([]));
        await _journal.Observe("finally", body.SafeFinally(cleanup).EvalState([]));
        await _journal.Observe("onException", body.SafeOnException(cleanup).EvalState([]));
        await _journal.Observe("body-ok", State.Pure(0).SafeFinally(cleanup).EvalState([]));

        Expect("bracket throws A; bracketOnError throws A; finally throws A; onException throws A; body-ok throws B");
    }

    [Fact]
    [Trait("Row", "lifted.catches.first-match-wins")]
    public async Task Catches_SeveralMatch_FirstWins()
    {
        var forA = State.On((TFailure _) => State.Pure("A"));
        var forB = State.On((BException _) => State.Pure("B"));
        var forEverything = State.On((Exception _) => State.Pure("everything"));

        await _journal.Observe("first", State.LiftIO(Failure).Map(_ => "none").Catches(forB, forEverything, forA).EvalState([]));
        await _journal.Observe("unmatched", State.LiftIO(IO.Throw<string>(new CException())).Catches(forA, forB).EvalState([]));

        Expect("first=everything; unmatched throws C");
    }

    [Fact]
    [Trait("Row", "lifted.catches.sibling-does-not-catch")]
    public async Task Catches_HandlerThrows_SiblingDoesNotCatch()
    {
        var body = State.LiftIO(Failure).Map(_ => "none");
        Func<TFailure, Eff<State, string>> forA = _ => State.LiftIO(IO.Throw<string>(new BException()));
        Func<BException, Eff<State, string>> forB = _ => State.Pure("B");

        await _journal.Observe("catches", body.Catches(State.On(forA), State.On(forB)).EvalState([]));
        await _journal.Observe("nested", body.Catch(forA).Catch(forB).EvalState([]));

        Expect("catches throws B; nested=B");
    }

    private Eff<State, Unit> Step(string name) =>
        State.Get.Bind(seen => _journal.Say<State>($"{name} sees {Journal.List(seen)}").Then(State.Put(seen.Add(name))));

    private Eff<Writer, Unit> Tell(string name) => _journal.Say<Writer>(name).Then(Writer.Tell(name));

    private Task InState(string expected, Func<Eff<State, Unit>, Eff<State, Unit>> around) =>
        BothWays(expected, Step("body"), body => around(body).ExecState(["pre"]).Map(Journal.List));

    private Task InWriter(string expected, Func<Eff<Writer, Unit>, Eff<Writer, Unit>> around) =>
        BothWays(expected, Tell("body"), body => Writer.Tell("pre").Then(around(body)).RunWriter().Map(end => Journal.List(end.Log)));

    private async Task BothWays<TMonad>(string expected, Eff<TMonad, Unit> body, Func<Eff<TMonad, Unit>, Eff<IO, string>> run)
        where TMonad : IMonadIO<TMonad>
    {
        _journal.Add("OK");
        await _journal.Observe("final", run(body));
        _journal.Add("FAIL");
        await _journal.Observe("final", run(body.Then(TMonad.LiftIO(Failure))));
        Expect(expected);
    }

    private async Task WithFailingRelease(string expected, Func<Eff<Except, Unit>, Eff<Except, Unit>, Eff<Except, Unit>> bracket)
    {
        await _journal.Observe("body-ok", bracket(Except.Fail("r"), Except.Pure(Unit.Value)).RunExcept());
        await _journal.Observe("body-error", bracket(Except.Fail("r"), Except.Fail("e")).RunExcept());
        await _journal.Observe("body-throws", bracket(Except.Fail("r"), Except.LiftIO(Failure)).RunExcept());
        Expect(expected);
    }

    private void Expect(string expected) =>
        Assert.Equal(expected.Replace("throws A", $"throws {Journal.Name(new TFailure())}", StringComparison.Ordinal), _journal.ToString());
}
