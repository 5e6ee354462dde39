namespace EffectsTests;

public sealed class OptionTests
{
    [Fact]
    public void Match_EitherCase_CallsItsFunction()
    {
        Assert.Equal("some 0", Option.Some(0).Match(n => $"some {n}", () => "none"));
        Assert.Equal("none", Option.None<int>().Match(n => $"some {n}", () => "none"));
    }

    [Fact]
    public void GetValueOrDefault_NullValue_IsStillAValue()
    {
        Assert.Null(Option.Some<string?>(null).GetValueOrDefault("none"));
        Assert.Equal("none", Option.None<string?>().GetValueOrDefault("none"));
    }
}
