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
    public void MapAndBind_OnAnOption_GoOnOnlyFromAValue()
    {
        Option<int>[] options = [Option.Some(4), Option.Some(3), default];

        Assert.Equal(["Some <2>", "None", "None"], options.Select(option => $"{option.Bind(n => n % 2 == 0 ? Option.Some(n / 2) : default).Map(n => $"<{n}>")}"));
    }

    [Fact]
    public void MapAndBind_OnAnEither_KeepTheFirstLeft()
    {
        Either<string, int>[] eithers = [Either<string, int>.Right(4), Either<string, int>.Right(3), Either<string, int>.Left("none")];

        Assert.Equal(["Right <2>", "Left odd", "Left none"], eithers.Select(either => $"{either.Bind(Half).Map(n => $"<{n}>")}"));

        static Either<string, int> Half(int n) => n % 2 == 0 ? Either<string, int>.Right(n / 2) : Either<string, int>.Left("odd");
    }

    [Fact]
    public void GetValueOrDefault_NullValue_IsStillAValue()
    {
        Assert.Null(Option.Some<string?>(null).GetValueOrDefault("none"));
        Assert.Equal("none", Option.None<string?>().GetValueOrDefault("none"));
    }
}
