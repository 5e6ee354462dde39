namespace EffectsTests;

using Except = ExceptT<string, IO>;

/// <summary>An error value is not an exception.</summary>
public sealed class ErrorValueRows
{
    private readonly Journal _journal = new();

    [Fact]
    [Trait("Row", "lifted.except.catch")]
    public Task Catch_ErrorValue_PassesThrough() => Stopping(
        "body; result=Left e",
        "body; result throws ThreadKilled",
        body => body.Catch((AException _) => Step("handler")));

    [Fact]
    [Trait("Row", "lifted.except.bracket")]
    public Task Bracket_ErrorValue_Releases() => Stopping(
        "acquire; body; release; result=Left e",
        "acquire; body; release; result throws ThreadKilled",
        body => Step("acquire").Bracket(_ => Step("release"), _ => body));

    [Fact]
    [Trait("Row", "lifted.except.bracketonerror")]
    public Task BracketOnError_ErrorValue_DoesNotRelease() => Stopping(
        "acquire; body; result=Left e",
        "acquire; body; release; result throws ThreadKilled",
        body => Step("acquire").BracketOnError(_ => Step("release"), _ => body));

    [Fact]
    [Trait("Row", "lifted.except.onexception")]
    public Task OnException_ErrorValue_DoesNotCleanUp() => Stopping(
        "body; result=Left e",
        "body; cleanup; result throws ThreadKilled",
        body => body.OnException(Step("cleanup")));

    // In Haskell, bracket_ goes on to run the body without its resource.
    [Fact]
    [Trait("Row", "lifted.except.acquire-short-circuits")]
    public async Task Bracket_AcquireStops_NothingElseRuns()
    {
        await _journal.Observe("bracket", Stop("acquire").Bracket(_ => Step("release"), _ => Step("body")).RunExcept());
        await _journal.Observe("bracket_", Stop("acquire").Bracket_(Step("release"), Step("body")).RunExcept());

        Assert.Equal("acquire; bracket=Left e; acquire; bracket_=Left e", _journal.ToString());
    }

    [Fact]
    [Trait("Row", "safe.except.bracket")]
    public Task SafeBracket_ErrorValue_Releases() => Stopping(
        "acquire; body; release; result=Left e",
        "acquire; body; release; result throws ThreadKilled",
        body => Step("acquire").SafeBracket(_ => Step("release"), _ => body));

    [Fact]
    [Trait("Row", "safe.except.bracketonerror")]
    public Task SafeBracketOnError_ErrorValue_DoesNotRelease() => Stopping(
        "acquire; body; result=Left e",
        "acquire; body; release; result throws ThreadKilled",
        body => Step("acquire").SafeBracketOnError(_ => Step("release"), _ => body));

    [Fact]
    [Trait("Row", "safe.except.onexception")]
    public Task SafeOnException_ErrorValue_DoesNotCleanUp() => Stopping(
        "body; result=Left e",
        "body; cleanup; result throws ThreadKilled",
        body => body.SafeOnException(Step("cleanup")));

    [Fact]
    [Trait("Row", "safe.except.acquire-short-circuits")]
    public async Task SafeBracket_AcquireStops_NothingElseRuns()
    {
        await _journal.Observe("bracket", Stop("acquire").SafeBracket(_ => Step("release"), _ => Step("body")).RunExcept());
        await _journal.Observe("bracket_", Stop("acquire").SafeBracket_(Step("release"), Step("body")).RunExcept());

        Assert.Equal("acquire; bracket=Left e; acquire; bracket_=Left e", _journal.ToString());
    }

    [Fact]
    [Trait("Row", "lifted.except.acquire-short-circuits")]
    [Trait("Row", "safe.except.acquire-short-circuits")]
    public async Task Brackets_KilledWhileAcquireWaits_NothingElseRuns()
    {
        var (acquire, release, body) = (Killed("acquire"), Step("release"), Step("body"));
        Eff<Except, Unit>[] brackets =
        [
            acquire.Bracket(_ => release, _ => body),
            acquire.Bracket_(release, body),
            acquire.SafeBracket(_ => release, _ => body),
            acquire.SafeBracket_(release, body),
        ];

        foreach (var bracket in brackets)
        {
            await _journal.Observe("bracket", bracket.RunExcept());
        }

        Assert.Equal(string.Join("; ", brackets.Select(_ => "acquire; bracket throws ThreadKilled")), _journal.ToString());
    }

    [Fact]
    public async Task SafeBracket_ErrorValueWithAKillPending_ReleasesInFullThenDies()
    {
        var body = Except.LiftIO(Scenario.KillPending).Then(Stop("body"));
        var release = Except.AllowInterrupt.Then(Step("release"));

        await _journal.Observe("result", Step("acquire").SafeBracket_(release, body).Mask().RunExcept());

        Assert.Equal("acquire; body; release; result throws ThreadKilled", _journal.ToString());
    }

    private Eff<Except, Unit> Step(string name) => _journal.Say<Except>(name);

    private Eff<Except, Unit> Killed(string name) => Step(name).Then(Except.LiftIO(IO.Defer(() => Scenario.Struck(new ThreadKilledException()))));

    private Eff<Except, Unit> Stop(string name) => Step(name).Then(Except.Fail("e"));

    // The second run is killed just before its error.
    private async Task Stopping(string expected, string ifKilled, Func<Eff<Except, Unit>, Eff<Except, Unit>> around)
    {
        await _journal.Observe("result", around(Stop("body")).RunExcept());
        await _journal.Observe("result", around(Killed("body").Then(Except.Fail("e"))).RunExcept());
        Assert.Equal($"{expected}; {ifKilled}", _journal.ToString());
    }
}
