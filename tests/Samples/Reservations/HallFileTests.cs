using Microsoft.Data.Sqlite;

namespace Reservations.Tests;

public sealed class HallFileTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    // The file was written by the service. Never write it again: a later format gets a file of its own.
    [Fact]
    public void Read_AFileOfVersion1_GivesItsHall()
    {
        CopyVersion1();

        Assert.Equal(["a1 Zo\u00EB 7 8", "b2 cancelled", "c3 second owner 1 2 10", "never-booked cancelled"], Read(seats: 10));
    }

    [Fact]
    public void Write_AnyText_ComesBackTheSameFromOneFile()
    {
        const string Customer = "'); --\0\n\U0001F3AD";
        File.WriteAllBytes(_scratch.Data, []);
        using (var file = HallFile.Open(_scratch.Data, 3))
        {
            file.Write([Booking("007", "first", 1, 2), new Change.Cancellation("007", [1, 2]), Booking("7", Customer, 2, 3)]);
        }

        Assert.Equal(["007 cancelled", $"7 {Customer} 2 3"], Read(seats: 3));
        Assert.Single(_scratch.Contents());
    }

    [Fact]
    public void Write_ThatFailsPartWay_LeavesNoneOfTheBatch()
    {
        using (var file = HallFile.Open(_scratch.Data, 3))
        {
            file.Write([Booking("a", "x", 1)]);
            Assert.Throws<HallFileException>(() => file.Write([Booking("b", "x", 2), Booking("c", "x", 3, 1)]));
        }

        Assert.Equal(["a x 1"], Read(seats: 3));
    }

    [Theory]
    [InlineData("PRAGMA application_id = 7", "is not a data file of this service")]
    [InlineData("PRAGMA user_version = 2", "is from a newer version")]
    [InlineData("UPDATE hall SET seats = 12", "is for a hall of 12 seats, not 10")]
    [InlineData("INSERT INTO seats VALUES (11, 'a1')", "is damaged")]
    [InlineData("INSERT INTO seats VALUES (5, 'b2')", "is damaged")]
    [InlineData("DELETE FROM seats WHERE id = 'a1'", "is damaged")]
    [InlineData("DROP TABLE reservations", "no such table")]
    public void Open_ADatabaseThatIsNotThisHall_IsRefusedUntouched(string edit, string cause)
    {
        CopyVersion1();
        using (var connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = _scratch.Data, Pooling = false }.ToString()))
        {
            connection.Open();
            using var command = new SqliteCommand(edit, connection);
            command.ExecuteNonQuery();
        }

        AssertRefused(cause);
    }

    [Theory]
    [InlineData(1, "is not a data file")]
    [InlineData(5000, "malformed")]
    public void Open_AFileCutShort_IsRefusedUntouched(int length, string cause)
    {
        CopyVersion1();
        File.WriteAllBytes(_scratch.Data, File.ReadAllBytes(_scratch.Data)[..length]);

        AssertRefused(cause);
    }

    private static Change.Booking Booking(string id, string customer, params int[] seats) => new(new(id, customer, [.. seats]));

    private void CopyVersion1() => File.Copy(Path.Combine(AppContext.BaseDirectory, "version-1.db"), _scratch.Data);

    private string[] Read(int seats)
    {
        using var file = HallFile.Open(_scratch.Data, seats);
        return [.. file.Read().Select(change => change is Change.Booking(var (id, customer, held)) ? $"{id} {customer} {string.Join(' ', held)}" : $"{change.Id} cancelled")];
    }

    private void AssertRefused(string cause)
    {
        var before = _scratch.Contents();

        var refusal = Assert.Throws<HallFileException>(() => HallFile.Open(_scratch.Data, 10)).Message;

        Assert.Contains($"'{_scratch.Data}'", refusal);
        Assert.Contains(cause, refusal);
        Assert.Equal(before, _scratch.Contents());
    }
}
