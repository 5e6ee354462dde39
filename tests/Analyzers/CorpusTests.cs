namespace Stm.Analyzers.Tests;

public class CorpusTests
{
    [Theory]
    [InlineData("Mistakes.cs")]
    [InlineData("RightCode.cs")]
    public async Task Program_Analyzed_GetsExactlyTheWarningsThatItMarks(string file)
    {
        static string Read(string name) => File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Corpus", name));

        var diagnostics = await UserProgram.Compile(Read(file), Read("Shop.cs")).DiagnoseAsync();

        var surprises = UserProgram.Surprises(Read(file), diagnostics);
        Assert.True(surprises.Length == 0, string.Join('\n', surprises));
    }
}
